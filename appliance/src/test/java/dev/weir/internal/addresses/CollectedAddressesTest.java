package dev.weir.internal.addresses;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.testing.Exported;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What becomes of the addresses of collected flows. */
class CollectedAddressesTest {
    @Test
    void allButTheExportersAreAnonymisedAsAPacketsWouldBe(@TempDir Path folder) throws IOException {
        AnonymizingKey key =
                AnonymizingKey.read(Files.writeString(folder.resolve("key"), "5a3c".repeat(8) + "17e9".repeat(8)));
        UnaryOperator<String> shown =
                text -> key.mapping().anonymized(IpAddress.parse(text)).toString();
        List<FlowRecord> flows = new ArrayList<>();
        Exported out = new Exported(new Addresses(null, key).anonymizing(flow -> flows.add(flow.copy())));
        out.add("192.0.2.1", 1, FlowKey.of("10.0.0.1", "10.0.0.2", 6, 1, 2), 0, 1, 40)
                .with(FlowField.NAT_SRC_IP, "203.0.113.9")
                .with(FlowField.NEXT_HOP, "fe80::1");
        out.add("192.0.2.1", 1, FlowKey.of("2001:db8::1", "2001:db8::2", 6, 1, 2), 0, 1, 40)
                .with(FlowField.NAT_DST_IP, "10.0.0.1");
        out.flush();
        assertThat(flows)
                .extracting(FlowRecord::key)
                .containsExactly(
                        FlowKey.of(shown.apply("10.0.0.1"), shown.apply("10.0.0.2"), 6, 1, 2),
                        FlowKey.of(shown.apply("2001:db8::1"), shown.apply("2001:db8::2"), 6, 1, 2));
        assertThat(flows.get(0).text(FlowField.NAT_SRC_IP)).isEqualTo(shown.apply("203.0.113.9"));
        assertThat(flows.get(0).text(FlowField.NEXT_HOP)).isEqualTo(shown.apply("fe80::1"));
        assertThat(flows.get(1).text(FlowField.NAT_DST_IP)).isEqualTo(shown.apply("10.0.0.1"));
        assertThat(flows.get(1).text(FlowField.EXPORTER)).isEqualTo("192.0.2.1");
    }

    @Test
    void aRoutersAsNumberWinsAndHasNoOtherSystemsName(@TempDir Path folder) throws IOException {
        Path file = new MmdbBytes(6)
                .with("10.0.0.0/8", MmdbBytes.system(64_500, "Net"))
                .writeTo(folder.resolve("as.mmdb"));
        List<String> systems = new ArrayList<>();
        Exported out = new Exported(new Addresses(new AddressBook(List.of(file), null, false), null)
                .newLookup()
                .apply(flow -> systems.add(flow.number(FlowField.SRC_AS) + " " + flow.text(FlowField.SRC_AS_NAME))));
        for (long routers : new long[] {0, 64_500, 64_501}) {
            out.add("192.0.2.1", 1, FlowKey.of("10.0.0.1", "10.0.0.2", 6, 1, 2), 0, 1, 40)
                    .with(FlowField.SRC_AS, routers);
        }
        out.flush();
        assertThat(systems).containsExactly("64500 Net", "64500 Net", "64501 null");
    }
}
