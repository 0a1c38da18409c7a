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

/** JSON that starts with its format, version and CRC32C. As a file it appears whole or not at all. */
public final class SealedJson {
    public static final int MAX_LENGTH = 1 << 20;

    private static final int VERSION = 1;
    private static final Pattern HEAD = Pattern.compile(
            "\\{\"format\":\"([a-z-]+)\",\"version\":(\\d{1,6}),\"crc32c\":\"([0-9a-f]{8})\",\"content\":");

    private SealedJson() {}

    public static byte[] seal(String format, Object content) throws IOException {
        byte[] body = Records.toJson(content);
        String head = "{\"format\":\"" + format + "\",\"version\":" + VERSION + ",\"crc32c\":\""
                + checksum(body, 0, body.length) + "\",\"content\":";
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        all.writeBytes(head.getBytes(StandardCharsets.US_ASCII));
        all.writeBytes(body);
        all.writeBytes(new byte[] {'}', '\n'});
        return all.toByteArray();
    }

    /** A durable file also outlives a power cut. */
    public static void write(Path file, String format, Object content, boolean durable) throws IOException {
        Path partial = WholeFiles.partial(file);
        try {
            Files.write(partial, seal(format, content));
            WholeFiles.publish(partial, file, durable);
        } finally {
            Files.deleteIfExists(partial);
        }
    }

    public static <T> T read(Path file, String format, Class<T> type) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return open(in.readNBytes(MAX_LENGTH), file.toString(), format, type);
        }
    }

    /** Messages call it by {@code name}. */
    public static <T> T open(byte[] all, String name, String format, Class<T> type) throws IOException {
        Matcher head = HEAD.matcher(new String(all, 0, Math.min(all.length, 128), StandardCharsets.ISO_8859_1));
        if (!head.lookingAt() || !head.group(1).equals(format)) {
            throw new IOException(name + ": damaged, or not a " + format + " file");
        }
        if (Integer.parseInt(head.group(2)) != VERSION) {
            throw new IOException(name + ": format version " + head.group(2) + " needs a later Weir");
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
