# One search over four pods, which leave their results on a shared volume. kubernetes-merge.yaml joins them.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: supsim-results
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: batch/v1
kind: Job
metadata:
  name: supsim-search
spec:
  completionMode: Indexed
  completions: 4 # keep SHARDS equal to this
  parallelism: 4
  backoffLimit: 8
  activeDeadlineSeconds: 7200 # the job fails after this, as when its image cannot be pulled
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: search
          image: simrun # built from the Dockerfile beside this file; add your registry
          workingDir: /results
          env:
            - {name: SEED, value: "42"}
            - {name: RUNS, value: "40000000"}
            - {name: SHARDS, value: "4"}
            - {name: IMPL, value: sup}
          command:
            - sh
            - -c
            # A violation (1) or a run with no verdict (3) is a result, and no reason to run the pod again.
            - |
              mkdir -p "$SEED"
              simrun search --impl "$IMPL" --seed "$SEED" --runs "$RUNS" --shard "$JOB_COMPLETION_INDEX/$SHARDS" \
                --out "$SEED/failures" --json > "$SEED/shard-$JOB_COMPLETION_INDEX.json"
              case $? in 0 | 1 | 3) ;; *) exit 1 ;; esac
          resources:
            requests: {cpu: "2", memory: 512Mi}
            limits: {cpu: "2", memory: 512Mi}
          volumeMounts:
            - {name: results, mountPath: /results}
      volumes:
        - name: results
          persistentVolumeClaim: {claimName: supsim-results}
