# A run on Kubernetes, with the KubeRay operator (1.6 or later). See docs/guides/cluster.md.
# Replace the image, and put the project on a volume claim named racing-project. Only the head
# mounts it. It holds the run folder too, so a retried job resumes.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: racing
spec:
  entrypoint: racing run /project/tune.yaml --out /project/runs/tune --ray auto --schedule eager
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"  # that of the image
    authOptions: {mode: token}
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"
      template:
        spec:
          securityContext:
            runAsNonRoot: true
            fsGroup: 1000
          containers:
            - name: head
              image: registry.example.com/racing:0.1.0
              resources:
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - {name: project, mountPath: /project}
          volumes:
            - name: project
              persistentVolumeClaim:
                claimName: racing-project
    workerGroupSpecs:
      - groupName: workers
        replicas: 1
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            securityContext:
              runAsNonRoot: true
            containers:
              - name: worker
                image: registry.example.com/racing:0.1.0
                resources:
                  limits: {cpu: "8", memory: 16Gi}
