#!/usr/bin/env bash
# Runs the search job and then the merge job, and prints the verdict. It fails unless the search conforms.
set -euo pipefail
cd "$(dirname "$0")"

# Waits until a job has ended, and fails if the job did. `kubectl wait` watches for one end only.
ended() {
  local conditions
  while true; do
    conditions=$(kubectl get "job/$1" -o 'jsonpath={.status.conditions[?(@.status=="True")].type}') || exit
    case " $conditions " in
      *" Complete "*) return 0 ;;
      *" Failed "*) return 1 ;;
    esac
    sleep "${POLL_SECONDS:-10}"
  done
}

# A job that is left from an earlier search would not run again.
kubectl delete --ignore-not-found job/supsim-search job/supsim-merge
kubectl apply -f kubernetes-search.yaml
if ! ended supsim-search; then
  kubectl describe job/supsim-search >&2
  exit 3
fi
kubectl apply -f kubernetes-merge.yaml
status=0
ended supsim-merge || status=1
kubectl logs job/supsim-merge
exit $status
