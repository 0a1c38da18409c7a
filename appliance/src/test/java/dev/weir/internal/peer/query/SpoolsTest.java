package dev.weir.internal.peer.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class SpoolsTest {
    @Test
    void aLongAnswerComesBackInPartsAndIsThenForgotten() throws IOException {
        byte[] answer = new byte[3_000_000];
        new SplittableRandom(1).nextBytes(answer);
        try (Spools spools = new Spools()) {
            Spools.Spool spool = spools.begin();
            for (int at = 0; at < answer.length; at += 60_000) {
                spool.write(answer, at, 60_000);
            }
            long handle = spools.keep(spool);
            ByteArrayOutputStream got = new ByteArrayOutputStream();
            got.write(spool.firstPart());
            while (got.size() < answer.length) {
                got.write(spools.part(handle, got.size()));
            }
            assertThat(Arrays.mismatch(got.toByteArray(), answer)).isEqualTo(-1);
            assertThatIOException().isThrownBy(() -> spools.part(handle, 2_000_000));
        }
    }
}
