package dev.weir.collect;

import java.util.Locale;

/** Why a datagram was refused, or read only in part. Each is counted under one reason. */
public enum BadDatagram {
    /** Its sender is not on the allow list. */
    NOT_ALLOWED,
    /** It is not NetFlow v5, NetFlow v9, IPFIX or sFlow v5. */
    UNKNOWN_VERSION,
    /** It is shorter than its header, or than its header says. */
    TRUNCATED,
    /** A set, a record or a sample has a length that cannot be, or another value that stops the reading. */
    MALFORMED,
    /** A template has a reserved id, too many fields, or records of no length. */
    BAD_TEMPLATE,
    /** Its sender is new, and the limit on exporters is reached. */
    TOO_MANY_EXPORTERS,
    /** Its domain is new, and its exporter may have no more. */
    TOO_MANY_DOMAINS,
    /** Its exporter has no room left for a template. */
    TOO_MANY_TEMPLATES;

    /** Its name in outputs, such as {@code unknown_version}. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
