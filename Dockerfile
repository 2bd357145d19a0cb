FROM python:3.11-slim

RUN useradd --uid 10001 --no-create-home pvtempfit && install -d -o pvtempfit -m 700 /data
WORKDIR /app
ENV PIP_NO_CACHE_DIR=1 PATH=/app/venv/bin:$PATH

COPY constraints.txt ./
RUN python -m venv venv && pip install --requirement constraints.txt

COPY pyproject.toml README.md app.py ./
COPY assets assets
COPY cli cli
COPY components components
COPY data data
COPY docs docs
COPY models models
COPY package package
COPY service service
RUN pip install --constraint constraints.txt ".[deploy]"

ENV PVTEMPFIT_HOME=/data PVTEMPFIT_BIND=0.0.0.0:8050
USER pvtempfit
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=20s CMD ["python", "-m", "pvtempfit.cli.healthcheck"]
CMD ["gunicorn", "--config", "python:pvtempfit.cli.gunicorn_config", "app:server"]
