# Starts a private Slurm in the folder $1 and keeps it until its standard input ends.
# It must be process 1 of new network, UTS, mount and PID namespaces, so that its end ends everything.
set -eu
[ $$ = 1 ] || { echo "run this through unshare" >&2; exit 1; }
here=$1
cd "$here"
mkdir state spool-n1 spool-n2 spool-n3

hostname localhost
ip link set lo up
# Slurm's address lookup fails if 127.0.0.1 is the only address.
ip addr add 127.0.0.2/8 dev lo
sed 's/^hosts:.*/hosts: files/' /etc/nsswitch.conf > nsswitch.conf
mount --bind nsswitch.conf /etc/nsswitch.conf

cat > slurm.conf <<END
ClusterName=test
SlurmUser=root
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$here/munge.socket,cred_expire=5
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool-%n
SlurmctldPidFile=$here/controller.pid
SlurmdPidFile=$here/%n.pid
SlurmctldLogFile=$here/controller.log
SlurmdLogFile=$here/%n.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
ReturnToService=2
SlurmdParameters=config_overrides
NodeName=n[1-2] NodeHostname=localhost NodeAddr=127.0.0.1 Port=[17001-17002] CPUs=16 RealMemory=8000
NodeName=n3 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17003 CPUs=2 RealMemory=8000
PartitionName=main Nodes=n[1-2] Default=YES PreemptMode=OFF
PartitionName=requeuing Nodes=n3 PriorityTier=1 PreemptMode=REQUEUE
PartitionName=cancelling Nodes=n3 PriorityTier=1 PreemptMode=CANCEL
PartitionName=urgent Nodes=n3 PriorityTier=2 PreemptMode=OFF
END

mungekey --create --keyfile="$here/munge.key"
munged --socket="$here/munge.socket" --key-file="$here/munge.key" --pid-file="$here/munge.pid" \
    --log-file="$here/munge.log" --seed-file="$here/munge.seed" --origin=127.0.0.1
slurmctld
for node in n1 n2 n3; do slurmd -N $node; done
echo up
read -r _ || true
