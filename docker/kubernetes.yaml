# 12,000 racks over four pods. It needs Kubernetes 1.28 or later, your own copy of the image, and a token:
#   kubectl create secret generic plant --from-literal=token="$(openssl rand -hex 16)"
# Rack cell-N is at plant-P.plant, port 10000 + N, where P is (N - 1) modulo 4.
apiVersion: v1
kind: ConfigMap
metadata:
  name: plant
data:
  plant.json: |
    {"version": 1, "devices": [{"name": "cell", "count": 12000, "adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"],
                                "listen": {"tcp": 10001, "udp": "off"}}]}
---
apiVersion: v1
kind: Service
metadata:
  name: plant
spec:
  clusterIP: None  # Each pod has a name of its own, and every port of it can be reached.
  selector: {app: plant}
  ports:
    - {name: http, port: 8502}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: plant
spec:
  serviceName: plant
  replicas: 4  # Keep the N of --shard the same.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: plant}
  template:
    metadata:
      labels: {app: plant}
    spec:
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: plant}
      containers:
        - name: crevisim
          image: crevisim
          # --tcp and --udp replace the image's own 502.
          args: [run, /config/plant.json, --shard, $(POD_INDEX)/4, --tcp, "10001", --udp, "off", --log-format, json]
          env:
            - name: POD_INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['apps.kubernetes.io/pod-index']
            - name: CREVISIM_TOKEN
              valueFrom:
                secretKeyRef: {name: plant, key: token}
          readinessProbe:
            httpGet: {path: /healthz, port: 8502}
          resources:
            requests: {cpu: "1", memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: config, mountPath: /config}
            - {name: state, mountPath: /var/lib/crevisim}
      volumes:
        - name: config
          configMap: {name: plant}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
