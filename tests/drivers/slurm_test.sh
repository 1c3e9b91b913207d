#!/bin/bash
# Submits the scripts of `qibem job` to a real one-node Slurm. Its daemons trust every caller, so
# they live in private network and process namespaces, on loopback, and end with this script.
#
# Usage: slurm_test.sh QIBEM EXAMPLES. Status 77 means that Slurm cannot run here, unless
# QIBEM_REQUIRE_SLURM is set, which makes that a failure.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
isolate=(unshare --net --pid --fork --mount-proc --kill-child)

skip() {
  echo "The Slurm test is skipped: $1."
  [[ -z ${QIBEM_REQUIRE_SLURM:-} ]] || exit 1
  exit 77
}

if [[ $1 != --inside ]]; then
  for program in slurmctld slurmd sbatch ip unshare; do
    command -v "$program" > /dev/null || skip "$program is missing (slurm-wlm, iproute2)"
  done
  ((EUID == 0)) || skip "it needs root"
  (($(nproc) >= 2)) || skip "it needs two cores"
  "${isolate[@]}" true 2> /dev/null || skip "private namespaces are not allowed"
  folder=$(mktemp -d)
  trap 'rm -rf "$folder"' EXIT
  "${isolate[@]}" bash "$0" --inside "$(realpath "$1")" "$(realpath "$2")" "$folder"
  exit
fi

qibem=$2 examples=$3 folder=$4
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SRUN_@}"
export SLURM_CONF=$folder/slurm.conf OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

fail() {
  echo "FAILED: $1"
  tail -n 30 "$folder"/*.log ./*.out 2> /dev/null
  exit 1
}

await() {
  for _ in {1..400}; do
    "$@" && return
    sleep 0.2
  done
  fail "waited in vain for: $*"
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2> /dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
expect() { grep -Eq -- "$1" "$2" || fail "$2 lacks $1"; }

start_slurm() {
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo # getaddrinfo ignores a host with only 127.0.0.1
  mkdir "$folder/state" "$folder/spool"
  cat > "$SLURM_CONF" << END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
SlurmUser=root
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/controller.pid
SlurmdPidFile=$folder/node.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES
END
  slurmctld -D &> "$folder/controller.log" &
  slurmd -D &> "$folder/node.log" &
  await node_is_idle
}

# Submits a script and waits; its output goes to NAME.out.
submit() {
  sbatch --quiet --output="$2.out" "$1"
  await queue_is_empty
}

start_slurm
mkdir "$folder/it's a \$(folder)"
cd "$folder/it's a \$(folder)"
cp "$examples/circle.toml" "my circle.toml"
two_ranks=("$qibem" job --ntasks-per-node 2 --node-cores 2 --partition main)

for launcher in srun mpirun; do
  "${two_ranks[@]}" --launcher $launcher --time 5 -- solve "my circle.toml" --json \
    --set 'problem.dirichlet="x + 0*y"' --set output.matrix=true -o "$launcher; a.h5" > job.sh
  submit job.sh $launcher
  expect '"ranks": 2' $launcher.out
  expect '"error": 0\.001655' $launcher.out
  "$qibem" inspect "$launcher; a.h5" > /dev/null || fail "no result from $launcher"
done

"${two_ranks[@]}" --mpi pmix -- solve "my circle.toml" --json --no-output > job.sh
expect '^export QIBEM_MPI=1$' job.sh
submit job.sh forced
expect '"ranks": 2' forced.out

# At a time limit Slurm sends the same signals as scancel does.
"${two_ranks[@]}" -- converge "my circle.toml" --levels 0:10 > sweep.sh
job=$(sbatch --parsable --output=first.out sweep.sh)
await test -e "my circle-sweep.h5"
scancel "$job"
await queue_is_empty
submit sweep.sh second
expect 'holds [1-9][0-9]* levels? already' second.out
expect '^ +10 +6144 ' second.out

srun --ntasks=2 --mem=1000 "$qibem" solve "my circle.toml" -o copies.h5 &> copies.out ||
  fail "copies without MPI"
expect '2 copies were started without MPI' copies.out
"$qibem" inspect copies.h5 > /dev/null || fail "the copies spoilt their file"
! compgen -G '*.partial*' || fail "temporary files are left"
echo "The Slurm test passed."
