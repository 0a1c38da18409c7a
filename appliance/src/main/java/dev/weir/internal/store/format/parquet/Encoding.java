package dev.weir.internal.store.format.parquet;

/** How a page holds its values, with the numbers of parquet.thrift. */
enum Encoding {
    PLAIN(0),
    RLE(3),
    DELTA_BINARY_PACKED(5),
    RLE_DICTIONARY(8);

    final int code;

    Encoding(int code) {
        this.code = code;
    }
}
