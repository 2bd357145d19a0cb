// Reads a latitude and a longitude from text, in decimal degrees or in degrees, minutes and seconds.
window.pv ??= {};

(() => {
  const NUMBER = String.raw`\d+(?:\.\d+)?`;
  const ANGLE = String.raw`([-+]?)(${NUMBER})\s*(?:°\s*(?:(${NUMBER})\s*'\s*(?:(${NUMBER})\s*")?)?)?`;
  const BETWEEN = String.raw`(?:\s*[,;/]\s*|\s+|(?<=[NSEW])|(?=[NSEW]))`;
  const LETTER_LAST = new RegExp(String.raw`^${ANGLE}\s*([NSEW])?${BETWEEN}${ANGLE}\s*([NSEW])?$`);
  const LETTER_FIRST = new RegExp(String.raw`^([NSEW])\s*${ANGLE}${BETWEEN}([NSEW])\s*${ANGLE}$`);

  const angle = ([sign, degrees, minutes = 0, seconds = 0], letter = "") => {
    const size = minutes < 60 && seconds < 60 ? Number(degrees) + minutes / 60 + seconds / 3600 : Number.NaN;
    return { value: Number((sign === "-" || /[SW]/.test(letter) ? -size : size).toFixed(6)), letter };
  };

  const angles = (text) => {
    const first = text.match(LETTER_FIRST);
    if (first) return [angle(first.slice(2, 6), first[1]), angle(first.slice(7, 11), first[6])];
    const last = text.match(LETTER_LAST);
    return last && [angle(last.slice(1, 5), last[5]), angle(last.slice(6, 10), last[10])];
  };

  pv.readCoordinates = (typed) => {
    let text = typed.toUpperCase().replace(/[()[\]]/g, "").trim();
    text = text.replace(/[−–]/g, "-").replace(/º/g, "°").replace(/[′’]/g, "'").replace(/[″”]|''/g, '"');
    // "39,74" is one number with a decimal comma, and must not pass for a pair.
    if (!text.includes(".")) text = text.replace(/(\d),(\d)/g, "$1.$2");
    const pair = angles(text);
    if (pair && (/[EW]/.test(pair[0].letter) || /[NS]/.test(pair[1].letter))) pair.reverse();
    if (!pair || /[EW]/.test(pair[0].letter) || /[NS]/.test(pair[1].letter)) {
      throw new Error("Give a latitude and a longitude, such as 39.74, -105.17 or 39.74 N, 105.17 W.");
    }
    const [latitude, longitude] = pair.map(({ value }) => value);
    if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)) {
      throw new Error("The latitude comes first and is at most 90°. The longitude is at most 180°.");
    }
    return { latitude, longitude };
  };
})();
