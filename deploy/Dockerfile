# From the root of a checkout: docker build -f deploy/Dockerfile -t dataverse-py .
FROM python:3.11-slim AS build
WORKDIR /src
RUN python -m venv /opt/dataverse-py
COPY requirements.txt ./
RUN /opt/dataverse-py/bin/pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml setup.cfg README.md ./
COPY apps apps
COPY dataverse_py dataverse_py
COPY exporters exporters
COPY fixtures fixtures
RUN /opt/dataverse-py/bin/pip install --no-cache-dir '.[s3]'

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home dataverse && install -d -o dataverse -m 700 /var/lib/dataverse-py
COPY --from=build /opt/dataverse-py /opt/dataverse-py
ENV PATH=/opt/dataverse-py/bin:$PATH DATAVERSE_HOME=/var/lib/dataverse-py
USER dataverse
VOLUME /var/lib/dataverse-py
EXPOSE 8080
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz', timeout=20)"]
ENTRYPOINT ["dataverse-py"]
CMD ["serve", "--host", "0.0.0.0"]
