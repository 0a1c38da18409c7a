package dev.weir.internal.store.format;

import dev.weir.internal.WholeFiles;
import dev.weir.internal.text.Records;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32C;

/**
 * The formats of JSON that starts with its format's name, version and CRC32C. As a file it appears whole or not at all.
 * Each format has a version of its own, which rises when an earlier release would misread it.
 */
public enum SealedJson {
    /** Every reader of a window starts here, so this version also rises with that of the window's Parquet file. */
    WINDOW("weir-window", 2),
    /** This too rises with the version of its Parquet file. */
    ROLLUP("weir-rollup", 1),
    /** Around the parts of a joined summary, so that an earlier release asks for a later one. Windows skip this 3. */
    JOINED_WINDOWS("weir-window", 3),
    JOINED("weir-joined", 1),
    TOTALS("weir-totals", 2),
    ALERT("weir-alert", 1),
    HEARD("weir-heard", 1),
    PUBLISHED("weir-published", 1),
    ANONYMIZED("weir-anonymized", 1),
    PROBE_WINDOW("weir-probe-window", 2),
    FLEET_WINDOW("weir-fleet-window", 2);

    /** Content that is written in the earliest version that holds it, so that earlier releases read what they can. */
    public interface Versioned {
        int formatVersion();
    }

    /** It is from a later release. Unlike a damaged file, it must not be taken for an absent one and replaced. */
    public static final class TooNew extends IOException {
        private TooNew(String message) {
            super(message);
        }
    }

    public static final int MAX_LENGTH = 1 << 20;

    private static final Pattern HEAD = Pattern.compile(
            "\\{\"format\":\"([a-z-]+)\",\"version\":([1-9]\\d{0,5}),\"crc32c\":\"([0-9a-f]{8})\",\"content\":");

    private final String format;
    private final int version;

    SealedJson(String format, int version) {
        this.format = format;
        this.version = version;
    }

    public byte[] seal(Object content) throws IOException {
        return seal(
                Records.toJson(content), content instanceof Versioned versioned ? versioned.formatVersion() : version);
    }

    /** For content that is JSON already. */
    public byte[] sealJson(byte[] body) {
        return seal(body, version);
    }

    /** Whether a text that starts so is in just this version of this format. */
    public boolean starts(String text) {
        return text.startsWith("{\"format\":\"" + format + "\",\"version\":" + version + ",");
    }

    private byte[] seal(byte[] body, int needed) {
        String head = "{\"format\":\"" + format + "\",\"version\":" + needed + ",\"crc32c\":\""
                + checksum(body, 0, body.length) + "\",\"content\":";
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        all.writeBytes(head.getBytes(StandardCharsets.US_ASCII));
        all.writeBytes(body);
        all.writeBytes(new byte[] {'}', '\n'});
        return all.toByteArray();
    }

    /** A durable file also outlives a power cut. */
    public void write(Path file, Object content, boolean durable) throws IOException {
        Path partial = WholeFiles.partial(file);
        try {
            Files.write(partial, seal(content));
            WholeFiles.publish(partial, file, durable);
        } finally {
            Files.deleteIfExists(partial);
        }
    }

    public <T> T read(Path file, Class<T> type) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return open(in.readNBytes(MAX_LENGTH), file.toString(), type);
        }
    }

    /** Messages call it by {@code name}. */
    public <T> T open(byte[] all, String name, Class<T> type) throws IOException {
        Matcher head = HEAD.matcher(new String(all, 0, Math.min(all.length, 128), StandardCharsets.ISO_8859_1));
        if (!head.lookingAt() || !head.group(1).equals(format)) {
            throw new IOException(name + ": damaged, or not a " + format + " file");
        }
        if (Integer.parseInt(head.group(2)) > version) {
            throw new TooNew(name + ": format version " + head.group(2) + " needs a later Weir");
        }
        int length = all.length - head.end() - 2;
        if (length < 0 || !checksum(all, head.end(), length).equals(head.group(3))) {
            throw new IOException(name + ": damaged, as its checksum is wrong");
        }
        return Records.fromJson(all, head.end(), length, type);
    }

    private static String checksum(byte[] bytes, int offset, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, offset, length);
        return HexFormat.of().toHexDigits((int) crc.getValue());
    }
}
