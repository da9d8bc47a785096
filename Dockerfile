FROM python:3.13-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /src
COPY . .
RUN UV_PROJECT_ENVIRONMENT=/opt/tlp-exp uv sync --frozen --no-dev --no-editable --no-cache

FROM python:3.13-slim
COPY --from=build /opt/tlp-exp /opt/tlp-exp
RUN useradd --uid 1000 --create-home tlp && install -d -m 1777 /cache /data
ENV PATH=/opt/tlp-exp/bin:$PATH XDG_CACHE_HOME=/cache
USER tlp
WORKDIR /data
ENTRYPOINT ["tlp-exp"]
