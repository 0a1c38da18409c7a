#!/bin/sh
# Runs one Kafka broker and controller on loopback, for tests and measurements. Run again, it goes on from its folder.
# usage: broker.sh FOLDER PORT CONTROLLER_PORT JAVA [JAVA_OPTION...], where the options put Kafka on the class path
set -eu
folder=$1 port=$2 controller=$3
shift 3
cat >"$folder.properties" <<END
process.roles=broker,controller
node.id=1
listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://127.0.0.1:$controller
advertised.listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://127.0.0.1:$controller
controller.listener.names=CONTROLLER
controller.quorum.voters=1@127.0.0.1:$controller
log.dirs=$folder
auto.create.topics.enable=false
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
transaction.abort.timed.out.transaction.cleanup.interval.ms=1000
group.initial.rebalance.delay.ms=0
broker.session.timeout.ms=3000
broker.heartbeat.interval.ms=500
END
[ -d "$folder" ] || "$@" kafka.tools.StorageTool format --cluster-id AAAAAAAAAAAAAAAAAAAAAg --config "$folder.properties"
exec "$@" kafka.Kafka "$folder.properties"
