# UNTESTED: this image has never been built.
FROM python:3.11-slim
COPY pyproject.toml requirements.txt README.md LICENSE /src/
COPY marketportal /src/marketportal
COPY apps /src/apps
COPY templates /src/templates
COPY static /src/static
RUN pip install --no-cache-dir --constraint /src/requirements.txt /src && useradd --create-home marketportal
USER marketportal
WORKDIR /home/marketportal
