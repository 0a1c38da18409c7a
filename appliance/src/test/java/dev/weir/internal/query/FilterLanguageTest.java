package dev.weir.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.weir.internal.query.filter.BadFilter;
import dev.weir.internal.query.filter.FilterParser;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How expressions are spelled, and how bad ones are refused. */
class FilterLanguageTest {
    @ParameterizedTest
    @CsvSource(
            delimiterString = " IS ",
            quoteCharacter = '`',
            value = {
                "bytes > 10M IS bytes >= 10000001",
                "bytes<1.5KiB IS bytes le 1535",
                "duration > 2000 IS duration > 2s",
                "handshake_rtt_us > 1.5ms IS handshake_rtt_us > 1500",
                "first_seen >= 2026-01-01T02:00+02:00 IS first_seen >= '2026-01-01 00:00'",
                "tcp port http IS protocol = 6 and (src_port = 80 or dst_port = 80)",
                "port dhcp IS port in (67, 68)",
                "ip proto udp IS ip_version 4 && udp",
                "inet6 IS ip_version == 6",
                "ip host 10.0.0.1 IS ipv4 and ip 10.0.0.1",
                "10.0.0.1 or dst 10.0.0.2 IS host 10.0.0.1 or dst_ip = 10.0.0.2",
                "net 10/8 IS net 10.0.0.0 mask 255.0.0.0",
                "port not in [1 2] IS not port 1,2",
                "flags = SA IS tcp and tcp_flags = 0x12",
                "country in or country ne IS country = IN or country = NE",
                "src mac 02-00-5E-10-00-01 IS src-mac = 02:00:5e:10:00:01",
                "name *.Example.org IS name ~ \"*.example.org\"",
                "name ~ “*.example.org” IS name ~ ‘*.example.org’",
                "port\u00a020–25\u200b IS \ufeffportrange 20-25",
                "`tcp # or udp\r\n and \\\n port ≥ 1` IS tcp and port >= 1"
            })
    void twoSpellingsAreOneTerm(String one, String other) {
        assertThat(FilterParser.parse(one)).isEqualTo(FilterParser.parse(other));
    }

    @Test
    void anOptionIsATermOfTheSameTree() {
        assertThat(FlowFilter.ALL
                        .and("ip", "10.0.0.0/8,::1")
                        .and("dst_port", "20-25")
                        .where("icmp")
                        .sql(Sender.SERVER))
                .isEqualTo(FlowFilter.ALL
                        .where("ip in [10/8 ::1] and dst port 20-25 and icmp")
                        .sql(Sender.SERVER));
        assertThat(FlowFilter.ALL.where(" \n").takesAll()).isTrue();
    }

    /** The place is between the braces. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "tcp and {srcport} 80|did you mean src_port?",
                "{sever_name} = x|did you mean server_name?",
                "{rtt} > 1|did you mean",
                "{end_reason} 1|the store does not keep end_reason",
                "port {65536}|not a port",
                "port {htps}|a name such as https",
                "port 80 or {443}|write a list",
                "src host 10.0.0.1 or {10.0.0.2}|write a list",
                "host {example.org}|not an IP address",
                "net {10.0.0.0/33}|prefix length from 0 to 32",
                "net 10.0.0.0 mask {255.0.255.0}|not a mask",
                "host {>} 10.0.0.1|does not go with host",
                "bytes {~} 1|does not go with bytes",
                "bytes > {10X}|not a whole number",
                "bytes > {1e30}|not a whole number",
                "first_seen > {9999-01-01}|not a time",
                "src {bytes} 1|takes no src or dst",
                "tcp_state {open}|not one of unanswered",
                "tcp {udp}|expected 'and' or 'or'",
                "tcp and{}|expected a field",
                "port{} |expected a port",
                "{(}tcp or udp|not closed",
                "tcp{)}|not opened",
                "port in {[}1 2|not closed",
                "port in [{]}|expected a port",
                "name = {\"}x|not closed",
                "port {1;} DROP TABLE flows|not a port"
            })
    void anErrorHasItsPlace(String marked, String cause) {
        BadFilter error =
                catchThrowableOfType(BadFilter.class, () -> FilterParser.parse(marked.replaceAll("[{}]", "")));
        assertThat(error).hasMessageContaining(cause);
        assertThat(List.of(error.position(), error.length()))
                .containsExactly(marked.indexOf('{'), marked.indexOf('}') - marked.indexOf('{') - 1);
    }

    @Test
    void theCaretsStandUnderThePlaceOnOneLine() {
        BadFilter error = catchThrowableOfType(BadFilter.class, () -> FilterParser.parse("tcp\nand prot \u001b[2J"));
        assertThat(error.picture()).containsExactly("tcp and prot ?[2J", "        ^^^^");
    }

    @Test
    void eachLimitIsStated() {
        assertThatThrownBy(() -> FilterParser.parse("(".repeat(20_001))).hasMessageContaining("20,000 characters");
        assertThatThrownBy(() -> FilterParser.parse("(".repeat(20_000))).hasMessageContaining("32 deep");
        assertThatThrownBy(() -> FilterParser.parse("!".repeat(33) + "tcp")).hasMessageContaining("32 deep");
        assertThatThrownBy(() -> FilterParser.parse("tcp or ".repeat(200) + "udp"))
                .hasMessageContaining("200 terms");
        assertThatThrownBy(() -> FilterParser.parse("port in [" + "1 ".repeat(1001) + "]"))
                .hasMessageContaining("1,000 values");
    }
}
