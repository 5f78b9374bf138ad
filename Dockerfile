FROM python:3.11-slim AS build
RUN python -m venv /opt/maintsite
WORKDIR /source
COPY . .
RUN /opt/maintsite/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --create-home maintsite && install -d -o maintsite -g maintsite -m 700 /data
COPY --from=build /opt/maintsite /opt/maintsite
ENV PATH=/opt/maintsite/bin:$PATH MAINTSITE_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/maintsite
VOLUME /data
EXPOSE 8000
CMD ["maintsite", "serve", "--host", "0.0.0.0", "--port", "8000"]
