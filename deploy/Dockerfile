# From the top of the checkout: docker build -f deploy/Dockerfile -t wastewater-twin .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/wastewater-twin \
    && /opt/wastewater-twin/bin/pip install --no-cache-dir --constraint /source/requirements.txt /source

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home --home-dir /data --shell /usr/sbin/nologin twin \
    && install -d -o twin -g twin /data /export
COPY --from=build /opt/wastewater-twin /opt/wastewater-twin
ENV PATH=/opt/wastewater-twin/bin:$PATH TWIN_CACHE_DIR=/data/cache PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=5m \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8080/healthz', timeout=10)"]
ENTRYPOINT ["twin"]
CMD ["--help"]
