package dev.weir.internal.detect;

import dev.weir.internal.alerts.Finding;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The ports and peers that stand out in some traffic, by the Space-Saving algorithm. */
final class HeavyHitters {
    private static final int PLACES = 12;
    private static final int SHOWN = 5;
    private static final double LEAST_SHARE = 0.05;
    /** A sample or two may be chance, however much they stand for. */
    private static final double LEAST_SAMPLES = 2.5;

    private final Ranking ports = new Ranking();
    private final Ranking peers = new Ranking();
    private final Host[] hosts = new Host[PLACES];
    private double total;

    HeavyHitters() {
        for (int place = 0; place < PLACES; place++) {
            hosts[place] = new Host();
        }
    }

    /** The samples are how many packets were really seen of that amount. */
    void add(int protocol, int port, Host peer, double amount, double samples) {
        total += amount;
        ports.add((protocol << 16) | port, amount, samples);
        hosts[peers.add(peer.id(), amount, samples)].set(peer);
    }

    List<Finding.Port> ports() {
        List<Finding.Port> main = new ArrayList<>();
        for (int place : ports.best(total)) {
            int key = (int) ports.keys[place];
            main.add(new Finding.Port(key >>> 16, key & 0xFFFF, ports.certain[place] / total));
        }
        return main;
    }

    List<Finding.Peer> peers() {
        List<Finding.Peer> main = new ArrayList<>();
        for (int place : peers.best(total)) {
            main.add(new Finding.Peer(hosts[place].address(), peers.certain[place] / total));
        }
        return main;
    }

    /** Whether a peer has most of the traffic. */
    boolean isLedBy(Host peer) {
        for (int place = 0; place < PLACES; place++) {
            if (peers.keys[place] == peer.id() && 2 * peers.certain[place] > total) {
                return true;
            }
        }
        return false;
    }

    private static final class Ranking {
        final long[] keys = new long[PLACES];
        /** What a key has had since it took its place. */
        final double[] certain = new double[PLACES];

        private final double[] atMost = new double[PLACES];
        private final double[] seen = new double[PLACES];

        int add(long key, double amount, double samples) {
            int place = 0;
            for (int at = 0; at < PLACES; at++) {
                if (keys[at] == key) {
                    place = at;
                    break;
                }
                place = atMost[at] < atMost[place] ? at : place;
            }
            if (keys[place] != key) {
                keys[place] = key;
                certain[place] = 0;
                seen[place] = 0;
            }
            certain[place] += amount;
            atMost[place] += amount;
            seen[place] += samples;
            return place;
        }

        List<Integer> best(double total) {
            List<Integer> places = new ArrayList<>();
            for (int place = 0; place < PLACES; place++) {
                if (certain[place] > LEAST_SHARE * total && seen[place] >= LEAST_SAMPLES) {
                    places.add(place);
                }
            }
            places.sort(Comparator.comparingDouble(place -> -certain[place]));
            return places.subList(0, Math.min(SHOWN, places.size()));
        }
    }
}
