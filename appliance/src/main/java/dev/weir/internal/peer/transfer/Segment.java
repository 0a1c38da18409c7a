package dev.weir.internal.peer.transfer;

/** How far a fetch has come with one segment. */
final class Segment {
    enum State {
        OPEN,
        DECODING,
        /** It decoded to the wrong hash, and waits for its {@link BlameSearch}. */
        SPOILED,
        /** Its dispute ended with too few trusted symbols. */
        UNSETTLED,
        DONE
    }

    final int index;
    final int inputs;
    State state = State.OPEN;
    /** Different symbols that are stored. */
    int held;
    /** Recoded symbols that are stored, and of no use yet. */
    int waiting;
    /** How many to hold before decoding is tried. */
    int target;
    /** Symbols that are asked for and have not come. */
    int reserved;
    /** The classes of ids that requests under way may bring. */
    int lockedClasses;
    /** How many were held when decoding last fell short. */
    int tried;

    Segment(int index, int inputs) {
        this.index = index;
        this.inputs = inputs;
        reopen();
    }

    /** The margin is enough nine times in ten, which spares most segments a second try and a round trip. */
    void reopen() {
        state = State.OPEN;
        target = inputs == 1 ? 1 : inputs + 2 + inputs / 500;
        tried = 0;
    }

    void fellShort(int known, int shortfall) {
        state = State.OPEN;
        tried = known;
        // What lacks is often one input that no symbol covers, and such a symbol is rare.
        target = known + shortfall + Math.max(2, Math.max(inputs / 500, (known - inputs) / 2));
    }

    /** How many more to ask for now. Waiting symbols come free all at once, so they count. */
    int need() {
        if (state != State.OPEN) {
            return 0;
        }
        int lacking = target - held - reserved;
        return Math.max(lacking - waiting, reserved == 0 ? Math.min(lacking, 1 + inputs / 100) : 0);
    }

    /** The share of its inputs that it has, at most. */
    int progress() {
        return state == State.DONE ? inputs : Math.min(held, inputs - 1);
    }
}
