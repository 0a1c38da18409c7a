package dev.weir.internal.peer.fleet;

import java.util.List;

/** The kinds of message. Their positions are their codes, so new ones go last. */
public enum MessageKind {
    GREETING,
    /** To a node: the name of a file, in UTF-8. It is answered by a manifest and an inventory, or a refusal. */
    OPEN,
    /** To a node: asks for the inventory again, and keeps the link open. */
    POLL,
    /** To a node: asks for symbols. Each is answered in turn by batches and an end. */
    ASK,
    NOT_FOUND,
    /** From a node: why it cannot go on, in UTF-8. */
    REFUSED,
    /** From a node: it is still hashing the file. */
    PREPARING,
    MANIFEST,
    INVENTORY,
    BATCH,
    /** From a node: for a sketch, the share of its symbols that the asker has, as a float; else 0. */
    END,
    /** Either way: a {@link Conversation}'s number of the call, its operation, and its arguments. */
    CALL,
    /** The number of a call, 1 if it succeeded, and its result. */
    ANSWER;

    static final List<MessageKind> ALL = List.of(values());
}
