package dev.weir.internal.store.format.parquet;

import java.nio.charset.StandardCharsets;

/** Writes Thrift's compact protocol, in which Parquet keeps its metadata. A struct's fields come in rising order. */
final class Thrift {
    static final int I32 = 5;
    static final int BINARY = 8;
    static final int STRUCT = 12;

    private static final int FALSE = 2;
    private static final int I64 = 6;
    private static final int LIST = 9;
    private static final int SHORT_FORM = 15;

    private final Bytes out;
    /** The latest field of each struct that is open. */
    private final int[] lastFields = new int[8];

    private int depth;

    Thrift(Bytes out) {
        this.out = out;
    }

    /** Opens a struct that stands alone or in a list. */
    Thrift begin() {
        lastFields[++depth] = 0;
        return this;
    }

    /** Opens a struct that is a field. */
    Thrift begin(int field) {
        return field(field, STRUCT).begin();
    }

    Thrift end() {
        out.write(0);
        depth--;
        return this;
    }

    Thrift no(int field) {
        return field(field, FALSE);
    }

    Thrift i32(int field, int value) {
        return field(field, I32).element(value);
    }

    Thrift i64(int field, long value) {
        return field(field, I64).element(value);
    }

    Thrift string(int field, String value) {
        return field(field, BINARY).element(value);
    }

    /** A binary field that holds the low bytes of a number. */
    Thrift fixed(int field, long value, int length) {
        field(field, BINARY);
        out.varint(length);
        out.fixed(value, length);
        return this;
    }

    /** Starts a list, whose elements must follow. */
    Thrift list(int field, int type, int size) {
        field(field, LIST);
        out.write((Math.min(size, SHORT_FORM) << 4) | type);
        if (size >= SHORT_FORM) {
            out.varint(size);
        }
        return this;
    }

    Thrift element(long value) {
        out.zigzag(value);
        return this;
    }

    Thrift element(String value) {
        byte[] bytes = value.getBytes(StandardCharsets.UTF_8);
        out.varint(bytes.length);
        out.write(bytes, 0, bytes.length);
        return this;
    }

    /** None of the structs that we write skips more fields than the short form can say. */
    private Thrift field(int field, int type) {
        out.write(((field - lastFields[depth]) << 4) | type);
        lastFields[depth] = field;
        return this;
    }
}
