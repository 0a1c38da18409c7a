package dev.weir.flow;

import dev.weir.internal.kernels.KeyWord;

/**
 * Says which end opened a conversation whose handshake the table lacks, as when it was refused or lay in an earlier
 * window. The ports nearly always tell. Handshakes that say otherwise are remembered, in a fixed number of places.
 */
final class OpenerGuesser {
    private static final int PLACES = 1 << 16;
    private static final int SERVICE_PORTS = 1024;
    private static final int CLIENT_PORTS = 32_768;

    /* A place has a key's hash, with these in place of the bits that chose the place. */
    private static final int TAKEN = 1;
    private static final int BY_TURNED = 2;
    private static final int ACCEPTED = 4;

    private final int[] places = new int[PLACES];

    /** Takes a SYN or a SYN-ACK. One that is never answered does not displace one that was. */
    void note(int hash, long key, boolean byTurned, boolean accepted) {
        int place = hash & (PLACES - 1);
        boolean isOwn = isOf(places[place], hash);
        if (Integer.signum(byPorts(key)) == (byTurned ? 1 : -1)) {
            places[place] = isOwn ? 0 : places[place];
        } else if (isOwn || accepted || (places[place] & ACCEPTED) == 0) {
            places[place] = (hash - place) | TAKEN | (byTurned ? BY_TURNED : 0) | (accepted ? ACCEPTED : 0);
        }
    }

    /** Whether the end that sends turned packets opened it, given the first packet that the table has. */
    boolean isTurned(int hash, long key) {
        if (!KeyWord.hasPorts(key)) {
            return !SharedKey.isEcho(key) && (key & KeyWord.TURNED) != 0;
        }
        int known = places[hash & (PLACES - 1)];
        if (KeyWord.protocol(key) == Conversations.TCP && isOf(known, hash)) {
            return (known & BY_TURNED) != 0;
        }
        return byPorts(key) != 0 ? byPorts(key) > 0 : (key & KeyWord.TURNED) != 0;
    }

    private static boolean isOf(int known, int hash) {
        return (known & TAKEN) != 0 && ((known ^ hash) & -PLACES) == 0;
    }

    /** Above 0 if the key's destination port is more like a client's than its source port is. */
    private static int byPorts(long key) {
        return rank(KeyWord.destinationPort(key)) - rank(KeyWord.sourcePort(key));
    }

    private static int rank(int port) {
        return port < SERVICE_PORTS ? 0 : port < CLIENT_PORTS ? 1 : 2;
    }
}
