package dev.weir.internal.names;

/** What a parser makes of the start of a client's message. */
enum Verdict {
    /** The parser's {@link NameEscaper} has the name. */
    NAMED,
    /** The name may be in what follows. */
    UNFINISHED,
    /** It is some other message, or one without a name. */
    NAMELESS
}
