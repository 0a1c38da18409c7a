package dev.weir.internal.detect;

import dev.weir.internal.detect.TrafficItem.Kind;

/** Picks out of the traffic each host's first try at a port of another host, and the sign that it was answered. */
final class FirstAttempts {
    private static final int FIRST_UNPRIVILEGED_PORT = 1024;
    /** The work of following up a new contact, where that of looking one up is 1. */
    static final int NEW_CONTACT = 8;

    private final TriedPorts contacts;
    private final Scans scans;
    private final WorkBudget effort;

    FirstAttempts(TriedPorts contacts, Scans scans, WorkBudget effort) {
        this.contacts = contacts;
        this.scans = scans;
        this.effort = effort;
    }

    void see(TrafficItem seen) {
        int level = effort.level();
        long mask = TriedPorts.mask(level);
        long both = seen.source.id() ^ seen.destination.id();
        Kind kind = seen.kind;
        boolean goesOn = kind == Kind.CONNECTION || kind == Kind.SEGMENT || (kind == Kind.ACCEPTING && seen.isFlow);
        boolean asks = kind == Kind.OPENING || kind == Kind.BARE || kind == Kind.DATAGRAM || kind == Kind.PING;
        boolean answers =
                kind == Kind.ACCEPTING || kind == Kind.CONNECTION || kind == Kind.DATAGRAM || seen.isEchoReply();
        effort.spend(1);
        if ((asks || goesOn) && (TriedPorts.lot(both, seen.targetPort()) & mask) == 0) {
            if (seen.scale > 1) {
                seeSample(seen, asks, level);
            } else if (asks) {
                ask(seen, level);
            } else {
                goOn(seen, level);
            }
        }
        int port = kind == Kind.NOTICE ? 0 : seen.sourcePort;
        if (answers && (TriedPorts.lot(both, port) & mask) == 0) {
            answer(seen, port, level);
        }
    }

    private void ask(TrafficItem seen, int level) {
        long key = TriedPorts.key(seen.source, seen.destination, seen.protocol, seen.targetPort());
        long second = seen.last / Detectors.SECOND;
        int state = contacts.state(key, second);
        if (state == TriedPorts.UNKNOWN) {
            contacts.put(key, second, level, TriedPorts.ASKED);
            count(seen, level, false);
        } else if (state == TriedPorts.HEARD) {
            contacts.put(key, second, level, TriedPorts.ANSWERED);
            count(seen, level, true);
        } else {
            contacts.put(key, second, contacts.level(key), state);
        }
    }

    /** An acknowledgement shows that there was an answer, also where only one direction is seen. */
    private void goOn(TrafficItem seen, int level) {
        long key = TriedPorts.key(seen.source, seen.destination, seen.protocol, seen.destinationPort);
        long second = seen.last / Detectors.SECOND;
        int state = contacts.state(key, second);
        if (state == TriedPorts.ASKED) {
            scans.answer(seen.source, seen.destination, seen.protocol, seen.destinationPort, weight(key, level));
            contacts.put(key, second, level, TriedPorts.ANSWERED);
            contacts.noteConversation(false);
        } else if (seen.kind != Kind.SEGMENT) {
            contacts.put(key, second, level, TriedPorts.ANSWERED);
            if (state != TriedPorts.ANSWERED) {
                contacts.noteConversation(state == TriedPorts.HEARD);
                count(seen, level, true);
            }
        }
    }

    private void answer(TrafficItem seen, int port, int level) {
        if (seen.scale > 1) {
            scans.answer(seen.destination, seen.source, seen.protocol, port, sampleWeight(seen, level));
            return;
        }
        long key = TriedPorts.key(seen.destination, seen.source, seen.protocol, port);
        long second = seen.last / Detectors.SECOND;
        int state = contacts.state(key, second);
        if (state == TriedPorts.ASKED) {
            scans.answer(seen.destination, seen.source, seen.protocol, port, weight(key, level));
            contacts.put(key, second, level, TriedPorts.ANSWERED);
            contacts.noteConversation(true);
        } else if (state == TriedPorts.UNKNOWN && (seen.isFlow || seen.kind == Kind.DATAGRAM)) {
            contacts.put(key, second, level, TriedPorts.HEARD);
            effort.spend(NEW_CONTACT / 2);
        }
    }

    /** If fewer contacts are looked at than when it was asked, an answer also stands for those that are now missed. */
    private double weight(long key, int level) {
        return 1 << Math.max(level, contacts.level(key));
    }

    /** An exporter that samples seldom shows a question and its answer, so only their numbers can be compared. */
    private void seeSample(TrafficItem seen, boolean asks, int level) {
        double weight = sampleWeight(seen, level);
        if (!asks) {
            scans.answer(seen.source, seen.destination, seen.protocol, seen.destinationPort, weight);
        } else if (!isFromService(seen)) {
            effort.spend(NEW_CONTACT);
            scans.ask(seen, seen.scale * (1 << level), false);
        }
    }

    private static double sampleWeight(TrafficItem seen, int level) {
        return seen.packets * (1 << level);
    }

    private void count(TrafficItem seen, int level, boolean isAnswered) {
        boolean isReply = isAnswered && seen.sourcePort != 0 && seen.sourcePort < seen.destinationPort;
        if (!isReply && !isFromService(seen)) {
            effort.spend(NEW_CONTACT);
            scans.ask(seen, 1 << level, isAnswered);
        }
    }

    /** Without flags, only the ports tell a server's answer from a question. */
    private static boolean isFromService(TrafficItem seen) {
        return (seen.kind == Kind.DATAGRAM || seen.kind == Kind.BARE)
                && seen.sourcePort < FIRST_UNPRIVILEGED_PORT
                && (seen.destinationPort >= FIRST_UNPRIVILEGED_PORT || seen.destinationPort == 0);
    }
}
