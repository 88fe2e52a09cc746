# Joins the results of kubernetes-search.yaml, once that job is complete. It fails unless the search conforms.
apiVersion: batch/v1
kind: Job
metadata:
  name: supsim-merge
spec:
  backoffLimit: 0
  activeDeadlineSeconds: 600
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: merge
          image: simrun # the image of the search
          workingDir: /results
          env:
            - {name: SEED, value: "42"}
          command:
            - sh
            - -c
            - simrun merge --junit "$SEED/search.xml" "$SEED"/shard-*.json
          volumeMounts:
            - {name: results, mountPath: /results}
      volumes:
        - name: results
          persistentVolumeClaim: {claimName: supsim-results}
