package dev.weir.perf.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;

class OptionsTest {
    private static Options of(String... words) {
        return new Options(List.of(words), "--n", "--only", "--in");
    }

    @Test
    void givenValuesReplaceTheUsualOnes() {
        assertThat(of().count("--n", 5)).isEqualTo(5);
        assertThat(of("--n", "2M").count("--n", 5)).isEqualTo(2_000_000);
        assertThat(of().some("--only", "a", "b", "c")).containsExactly("a", "b", "c");
        assertThat(of("--only", "a,c").some("--only", "a", "b", "c")).containsExactly("a", "c");
    }

    @Test
    void aMistakeIsNamed() {
        assertThatThrownBy(() -> of("--m", "1")).hasMessageContaining("unknown option --m");
        assertThatThrownBy(() -> of("--n")).hasMessage("--n needs a value");
        assertThatThrownBy(() -> of("--n", "0").count("--n", 5)).hasMessageContaining("not '0'");
        assertThatThrownBy(() -> of("--only", "d").some("--only", "a")).hasMessage("--only takes a, not 'd'");
        assertThatThrownBy(() -> of("--in", "absent").file("--in")).hasMessage("--in: absent is not a file");
    }
}
