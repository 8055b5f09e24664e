# An example: three replicas on a PostgreSQL that you already run. See docs/operations.md.
#
#   kubectl create secret generic lifequote --from-literal=LIFEQUOTE_DATABASE_URL=postgresql://...
#   kubectl apply -f deploy/kubernetes.yaml
#   kubectl exec deploy/lifequote -- lifequote keys create first --scope admin

apiVersion: apps/v1
kind: Deployment
metadata:
  name: lifequote
spec:
  replicas: 3
  selector:
    matchLabels: {app: lifequote}
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  template:
    metadata:
      labels: {app: lifequote}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # they would arrive as LIFEQUOTE_* variables
      terminationGracePeriodSeconds: 35  # the drain, the 25 s that requests get to finish, and some to spare
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: lifequote
          image: lifequote:1.0.0  # build the Dockerfile, and push it to your registry
          ports:
            - {name: http, containerPort: 8000}
          envFrom:
            - secretRef: {name: lifequote}
          env:
            - {name: LIFEQUOTE_DRAIN_SECONDS, value: "5"}
            - {name: LIFEQUOTE_RATE_LIMIT, value: 6000/minute}
          # A replica migrates before it listens, and replicas take turns to, so no Job is needed.
          startupProbe:
            httpGet: {path: /ready, port: http}
            periodSeconds: 2
            timeoutSeconds: 3
            failureThreshold: 150
          # Not /ready: with the database down, that would remove every replica, though all can still calculate.
          readinessProbe:
            httpGet: {path: /health, port: http}
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: lifequote
spec:
  selector: {app: lifequote}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lifequote
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: lifequote}
