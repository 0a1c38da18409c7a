package dev.weir.export;

import dev.weir.capture.FlowKey;
import dev.weir.capture.KeyFields;
import dev.weir.capture.Packet;
import dev.weir.capture.Protocols;
import dev.weir.internal.AsciiBuffer;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.DigestException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;

/**
 * Version 1 of the <a href="https://github.com/corelight/community-id-spec">Community ID</a>, with the default seed of
 * 0: a hash of a flow's key that is the same in both directions. Zeek, Suricata and Wireshark give the same one, so it
 * joins their records to Weir's.
 *
 * <pre>{@code
 * CommunityId.of(FlowKey.of("128.232.110.120", "66.35.250.204", 6, 34855, 80))    // 1:LQU9qZlK+B5F3KDmev6m5PMibrg=
 * }</pre>
 *
 * Any thread may call the static methods. An instance is for one thread, and is faster for many flows.
 */
public final class CommunityId {
    /** Request and reply types, side by side. They take the place of ports. */
    private static final int[] ICMP_PAIRS = {8, 0, 13, 14, 15, 16, 10, 9, 17, 18};

    private static final int[] ICMPV6_PAIRS = {128, 129, 130, 131, 133, 134, 135, 136, 139, 140, 144, 145};

    private final MessageDigest sha1;
    private final ByteBuffer tuple = ByteBuffer.allocate(40);
    private final byte[] digest = new byte[20];
    private final byte[] encoded = new byte[28];
    private final byte[] id = AsciiBuffer.ascii("1:" + " ".repeat(encoded.length));

    /** A hasher to use again and again, through {@link #ascii}. */
    public CommunityId() {
        try {
            sha1 = MessageDigest.getInstance("SHA-1");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this Java has no SHA-1, which the Community ID needs", e);
        }
    }

    /** The id of a key. For ICMP, its destination port holds the type and the code, as {@link FlowKey} says. */
    public static String of(FlowKey key) {
        return of(new Packet().set(key, 0, 0, 0));
    }

    /** The id of a packet or a flow record. */
    public static String of(KeyFields key) {
        return new String(new CommunityId().ascii(key), StandardCharsets.US_ASCII);
    }

    /** The 30 characters of an id, in an array that the next call overwrites. Do not change it. */
    public byte[] ascii(KeyFields key) {
        int protocol = key.protocol();
        boolean icmp = Protocols.isIcmp(protocol);
        boolean hashesPorts = icmp || protocol == 6 || protocol == 17 || protocol == 132;
        int sourcePort = hashesPorts ? key.sourcePort() : 0;
        int destinationPort = hashesPorts ? key.destinationPort() : 0;
        boolean oneWay = false;
        if (icmp) {
            sourcePort = destinationPort >>> 8;
            int counterpart = counterpart(protocol == 1 ? ICMP_PAIRS : ICMPV6_PAIRS, sourcePort);
            oneWay = counterpart < 0;
            destinationPort = oneWay ? destinationPort & 0xFF : counterpart;
        }
        int order = Long.compareUnsigned(key.sourceHigh(), key.destinationHigh());
        order = order != 0 ? order : Long.compareUnsigned(key.sourceLow(), key.destinationLow());
        boolean swap = !oneWay && (order != 0 ? order > 0 : sourcePort > destinationPort);

        tuple.clear().putShort((short) 0);
        putAddress(key, !swap);
        putAddress(key, swap);
        tuple.put((byte) protocol).put((byte) 0);
        if (hashesPorts) {
            tuple.putShort((short) (swap ? destinationPort : sourcePort));
            tuple.putShort((short) (swap ? sourcePort : destinationPort));
        }
        return hashTuple();
    }

    private void putAddress(KeyFields key, boolean source) {
        long low = source ? key.sourceLow() : key.destinationLow();
        if (key.ipv6()) {
            tuple.putLong(source ? key.sourceHigh() : key.destinationHigh()).putLong(low);
        } else {
            tuple.putInt((int) low);
        }
    }

    private byte[] hashTuple() {
        sha1.update(tuple.flip());
        try {
            sha1.digest(digest, 0, digest.length);
        } catch (DigestException e) {
            throw new IllegalStateException(e);
        }
        Base64.getEncoder().encode(digest, encoded);
        System.arraycopy(encoded, 0, id, 2, encoded.length);
        return id;
    }

    private static int counterpart(int[] pairs, int type) {
        for (int i = 0; i < pairs.length; i++) {
            if (pairs[i] == type) {
                return pairs[i ^ 1];
            }
        }
        return -1;
    }
}
