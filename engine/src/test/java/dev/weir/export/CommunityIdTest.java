package dev.weir.export;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected ids are from the baseline of Corelight's specification. */
class CommunityIdTest {
    private static final String HOST_6 = "3ffe:507:0:1:200:86ff:fe05:80da";

    @ParameterizedTest
    @CsvSource({
        "128.232.110.120, 66.35.250.204, 6, 34855, 80, 1:LQU9qZlK+B5F3KDmev6m5PMibrg=",
        "2001:470:e5bf:dead:4957:2174:e82c:4887, 2607:f8b0:400c:c03::1a, 6, 63943, 25, 1:/qFaeAR+gFe1KYjMzVDsMv+wgU4=",
        "192.168.1.52, 8.8.8.8, 17, 54585, 53, 1:d/FP5EW3wiY1vCndhwleRRKHowQ=",
        "192.168.170.8, 192.168.170.56, 132, 7, 7, 1:MP2EtRCAUIZvTw6MxJHLV7N7JDs=",
        "10.1.12.1, 10.1.12.2, 46, 0, 0, 1:KHlLkgoJW7ifUTyTSgyVfkFHzKw="
    })
    void bothDirectionsHaveThePublishedId(String one, String other, int protocol, int port, int otherPort, String id) {
        assertThat(CommunityId.of(FlowKey.of(one, other, protocol, port, otherPort)))
                .isEqualTo(id);
        assertThat(CommunityId.of(FlowKey.of(other, one, protocol, otherPort, port)))
                .isEqualTo(id);
    }

    @ParameterizedTest
    @CsvSource({
        "192.168.0.89, 192.168.0.1, 1, 8, 0, 1:X0snYXpgwiv9TZtqg64sgzUn6Dk=",
        HOST_6 + ", 3ffe:501:0:1001::2, 58, 128, 129, 1:+TW+HtLHvV1xnGhV1lv7XoJrqQg=",
        "fe80::200:86ff:fe05:80da, fe80::260:97ff:fe07:69ea, 58, 135, 136, 1:dGHyGvjMfljg6Bppwm3bg0LO8TY=",
        "fe80::200:86ff:fe05:80da, ff02::2, 58, 133, 134, 1:hO+sN4H+MG5MY/8hIrXPqc4ZQz0="
    })
    void anIcmpRequestAndItsReplyShareIt(String asks, String answers, int protocol, int request, int reply, String id) {
        assertThat(CommunityId.of(FlowKey.of(asks, answers, protocol, 0, request * 256)))
                .isEqualTo(id);
        assertThat(CommunityId.of(FlowKey.of(answers, asks, protocol, 0, reply * 256)))
                .isEqualTo(id);
    }

    @ParameterizedTest
    @CsvSource({
        "10.0.0.1, 10.0.0.2, 1, 11, 0, 1:YHxtAirCG//0OzkcVAukqKQN9xM=",
        "3ffe:501:1800:2345::2, " + HOST_6 + ", 58, 3, 0, 1:2ObVBgIn28oZvibYZhZMBgh7WdQ=",
        "3ffe:501:410:0:2c0:dfff:fe47:33e, " + HOST_6 + ", 58, 1, 4, 1:hLZd0XGWojozrvxqE0dWB1iM6R0="
    })
    void anIcmpErrorHasOneDirection(String from, String to, int protocol, int type, int code, String id) {
        assertThat(CommunityId.of(FlowKey.of(from, to, protocol, 0, type * 256 + code)))
                .isEqualTo(id);
        assertThat(CommunityId.of(FlowKey.of(to, from, protocol, 0, type * 256 + code)))
                .isNotEqualTo(id);
    }

    @Test
    void aHasherKeepsNothingOfTheKeyBefore() {
        CommunityId hasher = new CommunityId();
        Packet packet = new Packet();
        hasher.ascii(packet.set(FlowKey.of(HOST_6, "ff02::2", 17, 546, 547), 0, 60, 0));

        assertThat(hasher.ascii(packet.set(FlowKey.of("10.1.12.1", "10.1.12.2", 46, 0, 0), 0, 60, 0)))
                .asString(US_ASCII)
                .isEqualTo("1:KHlLkgoJW7ifUTyTSgyVfkFHzKw=");
    }
}
