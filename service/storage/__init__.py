"""What is kept on disk: uploads, links, jobs and cached stages."""
