package dev.weir.collect;

import dev.weir.capture.IpAddress;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/**
 * Builds a NetFlow or IPFIX message for a test.
 *
 * <pre>
 * Fields flow = Fields.flow("192.0.2.1", "192.0.2.2", 6, 1000, 80).counts(3, 300);
 * byte[] message = Exports.ipfix(seconds).template(256, flow).data(256, flow).bytes();
 * </pre>
 */
public final class Exports {
    /** A record together with its layout, so that it also serves as its template. */
    public record Fields(List<Field> list) {
        public static Fields none() {
            return new Fields(List.of());
        }

        public static Fields flow(String source, String destination, int protocol, int sourcePort, int port) {
            return none().addresses(source, destination)
                    .with(4, 1, protocol)
                    .with(7, 2, sourcePort)
                    .with(11, 2, port);
        }

        public Fields addresses(String source, String destination) {
            boolean ipv6 = source.contains(":");
            return address(ipv6 ? 27 : 8, source).address(ipv6 ? 28 : 12, destination);
        }

        public Fields counts(long packets, long bytes) {
            return with(2, 8, packets).with(1, 8, bytes);
        }

        /** The first and the last packet, in milliseconds since 1970. */
        public Fields millis(long first, long last) {
            return with(152, 8, first).with(153, 8, last);
        }

        public Fields with(int element, int width, long value) {
            return enterprise(0, element, width, value);
        }

        public Fields reverse(int element, int width, long value) {
            return enterprise(29_305, element, width, value);
        }

        public Fields enterprise(int enterprise, int element, int width, long value) {
            return plus(new Field(enterprise, element, width, number(width, value)));
        }

        public Fields address(int element, String text) {
            IpAddress address = IpAddress.parse(text);
            byte[] both = ByteBuffer.allocate(16)
                    .putLong(address.high())
                    .putLong(address.low())
                    .array();
            return fixed(element, address.ipv6() ? both : Arrays.copyOfRange(both, 12, 16));
        }

        public Fields fixed(int element, byte[] value) {
            return plus(new Field(0, element, value.length, value));
        }

        public Fields text(int element, String value) {
            return variable(element, value.getBytes(StandardCharsets.UTF_8));
        }

        public Fields variable(int element, byte[] value) {
            byte[] length = value.length < 255 ? number(1, value.length) : number(3, 0xFF0000 | value.length);
            return plus(new Field(0, element, 0xFFFF, join(length, value)));
        }

        private Fields plus(Field field) {
            Field[] all = list.toArray(new Field[list.size() + 1]);
            all[list.size()] = field;
            return new Fields(List.of(all));
        }

        public byte[] values() {
            return join(list.stream().map(Field::value).toArray(byte[][]::new));
        }

        byte[] layout() {
            return join(list.stream().map(Field::layout).toArray(byte[][]::new));
        }
    }

    /** One element of a record. */
    public record Field(int enterprise, int element, int width, byte[] value) {
        byte[] layout() {
            return enterprise == 0
                    ? join(number(2, element), number(2, width))
                    : join(number(2, element | 0x8000), number(2, width), number(4, enterprise));
        }
    }

    private static final int[][] V5_LAYOUT = {
        {8, 4}, {12, 4}, {15, 4}, {10, 2}, {14, 2}, {2, 4}, {1, 4}, {22, 4}, {21, 4}, {7, 2}, {11, 2}, {0, 1}, {6, 1},
        {4, 1}, {5, 1}, {16, 2}, {17, 2}, {0, 4}
    };

    private final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private final int version;
    private final long seconds;
    private long uptime;
    private long sequence;
    private long domain;
    private int sampling;
    private int count;

    private Exports(int version, long seconds) {
        this.version = version;
        this.seconds = seconds;
    }

    /** A message of version 5, 9 or 10 with this export time. */
    public static Exports version(int version, long seconds) {
        return new Exports(version, seconds);
    }

    public static Exports v5(long seconds) {
        return version(5, seconds);
    }

    public static Exports v9(long seconds) {
        return version(9, seconds);
    }

    public static Exports ipfix(long seconds) {
        return version(10, seconds);
    }

    public Exports uptime(long millis) {
        uptime = millis;
        return this;
    }

    public Exports sequence(long number) {
        sequence = number;
        return this;
    }

    public Exports domain(long id) {
        domain = id;
        return this;
    }

    /** The last two bytes of a v5 header. */
    public Exports sampling(int modeAndRate) {
        sampling = modeAndRate;
        return this;
    }

    /** Version 5 has none, so there it adds nothing. */
    public Exports template(int id, Fields fields) {
        if (version == 5) {
            return this;
        }
        count++;
        return set(version == 9 ? 0 : 2, number(2, id), number(2, fields.list.size()), fields.layout());
    }

    /** An options template whose first field is its scope. */
    public Exports optionsTemplate(int id, Fields fields) {
        count++;
        int size = fields.list.size();
        return version == 9
                ? set(1, number(2, id), number(2, 4), number(2, 4L * (size - 1)), fields.layout())
                : set(3, number(2, id), number(2, size), number(2, 1), fields.layout());
    }

    /** A set of records. Version 5 ignores the id, and takes from each record the elements that it has room for. */
    public Exports data(int id, Fields... records) {
        count += records.length;
        if (version != 5) {
            return set(id, Arrays.stream(records).map(Fields::values).toArray(byte[][]::new));
        }
        for (Fields record : records) {
            for (int[] place : V5_LAYOUT) {
                byte[] padded = new byte[4];
                for (Field field : record.list) {
                    padded = field.element == place[0] ? join(padded, field.value) : padded;
                }
                body.write(padded, padded.length - place[1], place[1]);
            }
        }
        return this;
    }

    /** The first record's template, and then the records. */
    public Exports flows(int id, Fields... records) {
        return template(id, records[0]).data(id, records);
    }

    public Exports options(int id, Fields... records) {
        return optionsTemplate(id, records[0]).data(id, records);
    }

    public Exports set(int id, byte[]... parts) {
        byte[] content = join(parts);
        return raw(join(number(2, id), number(2, content.length + 4), content));
    }

    public Exports raw(byte[] bytes) {
        body.writeBytes(bytes);
        return this;
    }

    public byte[] bytes() {
        byte[] start = version == 10
                ? join(number(2, 10), number(2, 16 + body.size()), number(4, seconds))
                : join(number(2, version), number(2, count), number(4, uptime), number(4, seconds));
        byte[] rest = version == 5
                ? join(number(4, 0), number(4, sequence), number(2, domain), number(2, sampling))
                : join(number(4, sequence), number(4, domain));
        return join(start, rest, body.toByteArray());
    }

    public ByteBuffer buffer() {
        return ByteBuffer.wrap(bytes());
    }

    /** A big-endian number. */
    public static byte[] number(int width, long value) {
        byte[] bytes = new byte[width];
        for (int i = 0; i < Math.min(width, 8); i++) {
            bytes[width - 1 - i] = (byte) (value >>> (8 * i));
        }
        return bytes;
    }

    public static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            all.writeBytes(part);
        }
        return all.toByteArray();
    }
}
