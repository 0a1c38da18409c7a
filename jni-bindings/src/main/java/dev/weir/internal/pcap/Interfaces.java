package dev.weir.internal.pcap;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The network interfaces of the calling thread's namespace. {@code /sys} may show those of another. */
public final class Interfaces {
    private static final int DROP_COLUMN = 3;
    private static final int FIFO_COLUMN = 4;

    private Interfaces() {}

    /** Refuses a list that would capture nothing, or some frames twice. */
    public static void requireDistinct(List<String> interfaces) {
        if (interfaces.isEmpty() || new HashSet<>(interfaces).size() < interfaces.size()) {
            throw new IllegalArgumentException("name each interface once, not " + interfaces);
        }
        if (interfaces.size() > 1 && interfaces.contains("any")) {
            throw new IllegalArgumentException("'any' has the frames of every interface, so name no other");
        }
    }

    /** By name, the frames that each has dropped, missed or had no room for on receipt. Empty if Linux does not say. */
    public static Map<String, Long> receiveDrops() {
        Map<String, Long> drops = new LinkedHashMap<>();
        try {
            byte[] table = Files.readAllBytes(Path.of("/proc/thread-self/net/dev"));
            for (String line : new String(table, StandardCharsets.UTF_8).split("\n", -1)) {
                int colon = line.lastIndexOf(':');
                if (colon > 0) {
                    String[] counts = line.substring(colon + 1).strip().split(" +", -1);
                    drops.put(
                            line.substring(0, colon).strip(),
                            Long.parseUnsignedLong(counts[DROP_COLUMN]) + Long.parseUnsignedLong(counts[FIFO_COLUMN]));
                }
            }
            return drops;
        } catch (IOException hidden) {
            return Map.of();
        }
    }
}
