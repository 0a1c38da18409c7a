package dev.weir.cli.options;

import dev.weir.capture.KeyShard;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The {@code --shard} option. */
public final class ShardOption {
    @Option(
            names = "--shard",
            paramLabel = "I/N",
            converter = Converter.class,
            description = "Split the traffic into N shares and count only share I, from 1. Both directions of a"
                    + " conversation are in the same share.")
    public KeyShard shard = KeyShard.ALL;

    static final class Converter implements ITypeConverter<KeyShard> {
        @Override
        public KeyShard convert(String text) {
            String[] parts = text.strip().split("/", -1);
            try {
                return new KeyShard(Integer.parseInt(parts[0]), Integer.parseInt(parts.length == 2 ? parts[1] : ""));
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(
                        "'" + text + "' is not I/N, with I from 1 to N, and N at most " + KeyShard.MAX_COUNT);
            }
        }
    }
}
