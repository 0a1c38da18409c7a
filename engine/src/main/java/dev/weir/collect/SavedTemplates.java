package dev.weir.collect;

import dev.weir.FormatException;
import dev.weir.capture.IpAddress;
import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The saved form of what a collector knows, in an {@link Envelope}. Each list starts with its length in four bytes.
 * What a stream has defined ends with the stream, and is left out.
 *
 * <pre>
 * body      | exporters |
 * exporter  | IPv6: 1 | address: 16 | last heard: 8 | rates | domains | names |
 * domain    | version: 1 | id: 4 | last heard: 8 | boot: 8 | rates | templates |
 * template  | id: 2 | port: 2 | scope fields, or -1: 2 | last used: 8 | length: 2 | field specifiers as sent |
 * rate      | key: 8 | sampling: 8 |
 * name      | interface: 4 | length: 2 | the name as sent |
 * </pre>
 */
final class SavedTemplates {
    /** Each part takes more of a collector's memory than of this form. */
    private static final int LONGEST = 1 << 29;

    private SavedTemplates() {}

    static byte[] save(Exporters exporters) {
        List<Exporter> worthSaving = new ArrayList<>();
        long most = Integer.BYTES;
        for (Exporter exporter : exporters.all()) {
            if (exporter.name != null
                    && (exporter.templates > 0 || exporter.protocols.contains(ExportProtocol.IPFIX))) {
                worthSaving.add(exporter);
                most += exporter.memory.used();
            }
        }
        worthSaving.sort(Comparator.comparing(exporter -> exporter.address));
        ByteBuffer out = ByteBuffer.allocate((int) most).putInt(worthSaving.size());
        for (Exporter exporter : worthSaving) {
            IpAddress address = exporter.address;
            out.put((byte) (address.ipv6() ? 1 : 0)).putLong(address.high()).putLong(address.low());
            out.putLong(exporter.lastHeardNanos);
            put(out, exporter.rates);
            List<ObservationDomain> domains = exporter.domains();
            domains.removeIf(domain -> domain.stream != 0 || version(domain.protocol) == 0);
            out.putInt(domains.size());
            domains.forEach(domain -> put(out, domain));
            Map<Long, byte[]> names = new TreeMap<>();
            exporter.interfaces.forEach(names::put);
            out.putInt(names.size());
            names.forEach((number, name) ->
                    out.putInt(number.intValue()).putShort((short) name.length).put(name));
        }
        return Envelope.TEMPLATES.seal(out);
    }

    private static int version(ExportProtocol protocol) {
        return protocol == ExportProtocol.NETFLOW9 ? 9 : protocol == ExportProtocol.IPFIX ? 10 : 0;
    }

    private static void put(ByteBuffer out, ObservationDomain domain) {
        out.put((byte) version(domain.protocol)).putInt((int) domain.id);
        out.putLong(domain.heardNanos).putLong(domain.bootMillis);
        put(out, domain.rates);
        List<Template> templates = domain.templates();
        out.putInt(templates.size());
        for (Template template : templates) {
            out.putShort((short) template.id).putShort((short) template.port).putShort((short) template.scopes);
            out.putLong(template.usedNanos).putShort((short) template.definition.length);
            out.put(template.definition);
        }
    }

    private static void put(ByteBuffer out, SamplingRates rates) {
        Map<Long, Double> all = new TreeMap<>();
        rates.forEach(all::put);
        out.putInt(all.size());
        all.forEach((key, sampling) -> out.putLong(key).putDouble(sampling));
    }

    /** Reads all of it, and gives the exporters, if any, as much as their limits and their allow list take. */
    static void restore(byte[] saved, @Nullable Exporters exporters) throws FormatException {
        Envelope.TEMPLATES.parse(saved, LONGEST, in -> {
            for (int left = count(in, "exporters", FlowCollector.MOST_EXPORTERS); left > 0; left--) {
                readExporter(in, exporters);
            }
            return saved;
        });
    }

    private static void readExporter(ByteBuffer in, @Nullable Exporters exporters) {
        IpAddress address = new IpAddress(in.get() != 0, in.getLong(), in.getLong());
        long heard = time(in);
        Exporter exporter = null;
        if (exporters != null
                && exporters.find(address) == null
                && exporters.settings.allowed().test(address)) {
            exporter = exporters.admit(address, true, heard);
        }
        if (exporter != null) {
            // It is no newcomer, so a short silence does not cost it its place.
            exporter.firstHeardNanos = 0;
        }
        readRates(in, exporter == null ? null : exporter.rates);
        for (int left = count(in, "domains", Exporter.MOST_DOMAINS); left > 0; left--) {
            readDomain(in, exporter);
        }
        for (int left = count(in, "names", InterfaceNames.MOST); left > 0; left--) {
            long number = Integer.toUnsignedLong(in.getInt());
            byte[] name = bytes(in, "a name's length", InterfaceNames.LONGEST);
            if (exporter != null) {
                exporter.interfaces.learn(number, name, 0, name.length);
            }
        }
    }

    private static void readDomain(ByteBuffer in, @Nullable Exporter exporter) {
        boolean v9 = Arguments.range("a version", in.get(), 9, 10) == 9;
        ExportProtocol protocol = v9 ? ExportProtocol.NETFLOW9 : ExportProtocol.IPFIX;
        long id = Integer.toUnsignedLong(in.getInt());
        long heard = time(in);
        long bootMillis = in.getLong();
        ObservationDomain domain = exporter == null ? null : exporter.domain(protocol, id, 0, heard);
        if (domain != null) {
            domain.bootMillis = bootMillis;
        }
        readRates(in, domain == null ? null : domain.rates);
        for (int left = count(in, "templates", Exporter.MOST_TEMPLATES); left > 0; left--) {
            int templateId = (int) Arguments.range("a template's id", in.getChar(), Template.FIRST_ID, 0xFFFF);
            int port = in.getChar();
            int scopes =
                    (int) Arguments.range("the scopes", in.getShort(), Template.NO_OPTIONS, RecordLayout.MOST_FIELDS);
            long used = time(in);
            byte[] definition = bytes(in, "a template's length", Long.BYTES * RecordLayout.MOST_FIELDS);
            Template template = new Template(protocol, templateId, port, scopes, definition);
            template.usedNanos = used;
            if (domain != null) {
                domain.define(template);
            }
        }
    }

    private static void readRates(ByteBuffer in, @Nullable SamplingRates rates) {
        for (int left = count(in, "sampling rates", SamplingRates.MOST); left > 0; left--) {
            long key = in.getLong();
            double sampling = in.getDouble();
            if (SamplingPlan.sane(Math.abs(sampling)) == 0) {
                throw new IllegalArgumentException("it has a sampling rate of " + sampling);
            }
            if (rates != null) {
                rates.put(key, sampling);
            }
        }
    }

    private static int count(ByteBuffer in, String what, int most) {
        return (int) Arguments.range("the number of " + what, in.getInt(), 0, most);
    }

    private static long time(ByteBuffer in) {
        return Arguments.range("a time", in.getLong(), 0, RecordTimes.LATEST);
    }

    private static byte[] bytes(ByteBuffer in, String what, int most) {
        byte[] bytes = new byte[(int) Arguments.range(what, in.getChar(), 1, most)];
        in.get(bytes);
        return bytes;
    }
}
