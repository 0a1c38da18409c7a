package dev.weir.collect;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads the sets that define and withdraw templates.
 *
 * <pre>
 * flows          | id | fields | specifiers
 * IPFIX options  | id | fields | scope fields | specifiers
 * v9 options     | id | scope bytes | other bytes | specifiers
 * a specifier    | element | width | in IPFIX, an enterprise if the element's top bit is set
 * </pre>
 */
final class TemplateSets {
    private static final int SPECIFIER = 4;
    private static final int ENTERPRISE_BIT = 0x8000;

    /** Whether a template has been defined since this was last cleared. */
    boolean defined;

    /** Reads a set's content, and returns the first thing that was wrong with it. */
    @Nullable
    BadDatagram read(ObservationDomain domain, Message message, boolean options, int from, int end) {
        boolean ipfix = domain.protocol == ExportProtocol.IPFIX;
        BadDatagram fault = null;
        int at = from;
        while (at + SPECIFIER <= end) {
            int id = message.u16(at);
            int fields = message.u16(at + 2);
            if (id == 0) {
                // Padding, which some NetFlow v9 exporters also put between templates.
                at += Short.BYTES;
                continue;
            } else if (fields == 0 && (ipfix || !options)) {
                withdraw(domain, id, options);
                at += SPECIFIER;
                continue;
            }
            int start = at + (options ? 6 : 4);
            if (start > end) {
                break;
            }
            int scopes = options ? message.u16(at + 4) : Template.NO_OPTIONS;
            if (options && !ipfix) {
                int scopeFields = fields / SPECIFIER;
                fields = scopeFields + scopes / SPECIFIER;
                scopes = scopeFields;
            }
            at = skip(message, ipfix, fields, start, end);
            BadDatagram own = at > end ? BadDatagram.MALFORMED : define(domain, message, id, scopes, start, at);
            fault = fault != null ? fault : own;
        }
        return fault;
    }

    /** Where so many field specifiers end, or somewhere past the set's end. */
    private static int skip(Message message, boolean ipfix, int fields, int from, int end) {
        int at = from;
        for (int field = 0; field < fields && at <= end; field++) {
            at += ipfix && message.u16(at) >= ENTERPRISE_BIT ? 2 * SPECIFIER : SPECIFIER;
        }
        return at;
    }

    /** Over UDP a withdrawal could overtake data, and RFC 7011 has it ignored. A reserved id withdraws all. */
    private static void withdraw(ObservationDomain domain, int id, boolean options) {
        if (domain.stream == 0) {
            return;
        }
        Template template = domain.template(id, domain.stream);
        if (template != null) {
            domain.remove(template);
        } else if (id == (options ? 3 : 2)) {
            domain.removeIf(each -> (each.options != null) == options);
        }
    }

    private @Nullable BadDatagram define(
            ObservationDomain domain, Message message, int id, int scopes, int from, int to) {
        if (id < Template.FIRST_ID) {
            return BadDatagram.BAD_TEMPLATE;
        }
        Template old = domain.template(id, message.channel);
        boolean own = old != null && old.port == message.channel;
        if (old != null && own && old.isDefinedAs(scopes, message.bytes, from, to)) {
            old.usedNanos = message.arrivalNanos;
            domain.repeat(old);
            return null;
        }
        Template template;
        try {
            template = new Template(
                    domain.protocol, id, message.channel, scopes, Arrays.copyOfRange(message.bytes, from, to));
        } catch (IllegalArgumentException e) {
            // The data that follows has the new layout, and the old one would make nonsense of it.
            if (old != null && own) {
                domain.remove(old);
            }
            return BadDatagram.BAD_TEMPLATE;
        }
        template.usedNanos = message.arrivalNanos;
        defined = true;
        return domain.define(template) ? null : BadDatagram.TOO_MANY_TEMPLATES;
    }
}
