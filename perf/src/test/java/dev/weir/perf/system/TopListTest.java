package dev.weir.perf.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.UnknownHostException;
import org.junit.jupiter.api.Test;

class TopListTest {
    private static TopList of(String rows) throws UnknownHostException {
        return TopList.parse("ip,bytes\n" + rows.replace(' ', '\n'), 0, 1, 1);
    }

    @Test
    void answersAgreeUpToTiesAndTheSpellingOfAddresses() throws UnknownHostException {
        TopList answer = of("::1,9 10.0.0.1,9 10.0.0.2,5");
        assertThat(answer.agreesWith(of("10.0.0.1,9 0:0::1,9 10.0.0.3,5"))).isTrue();
        assertThat(answer.agreesWith(of("::2,9 10.0.0.1,9 10.0.0.2,5"))).isFalse();
        assertThat(answer.agreesWith(of("::1,9 10.0.0.1,9 10.0.0.2,4"))).isFalse();
        assertThat(of("").agreesWith(of(""))).isFalse();
    }
}
