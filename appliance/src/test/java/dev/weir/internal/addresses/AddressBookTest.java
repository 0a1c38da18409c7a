package dev.weir.internal.addresses;

import static dev.weir.internal.addresses.MmdbBytes.country;
import static dev.weir.internal.addresses.MmdbBytes.system;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.Detail;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Packet;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowSink;
import dev.weir.testing.CaptureBytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AddressBookTest {
    private static final String NET = "192.0.2.0/24";

    @TempDir
    Path folder;

    private static Owner find(AddressTable table, String address) {
        return table.find(IpAddress.parse(address)).owner();
    }

    private AddressTable networks(String text) throws IOException {
        return NetworksFile.read(Files.writeString(folder.resolve("networks"), text));
    }

    @Test
    void eachVendorsLayoutIsToldByItsContent() throws IOException {
        for (Map<String, ?> record : List.<Map<String, ?>>of(
                Map.of("country", Map.of("iso_code", "SE"), "traits", system(4_200_000_000L, "Net")),
                Map.of("country", "Sweden", "country_code", "SE", "asn", "AS4200000000", "as_name", "Net"),
                Map.of("country", "SE", "country_name", "Sweden", "asn", "AS4200000000", "as_name", "Net"),
                Map.of("country", "SE", "asn", "AS4200000000", "name", "Net"))) {
            AddressTable table = GeoFile.read(new MmdbBytes(6).with(NET, record).writeTo(folder.resolve("any")));
            assertThat(find(table, "192.0.2.255")).isEqualTo(new Owner("SE", 4_200_000_000L, "Net", null, false));
            assertThat(find(table, "192.0.3.0")).isEqualTo(Owner.UNKNOWN);
            assertThat(table.details()).containsExactly(Detail.COUNTRY, Detail.AS);
        }
    }

    @Test
    void anIpv4FileKnowsNoIpv6Address() throws IOException {
        AddressTable table =
                GeoFile.read(new MmdbBytes(4).with(NET, country("SE")).writeTo(folder.resolve("4")));
        assertThat(find(table, "192.0.2.1").country()).isEqualTo("SE");
        assertThat(find(table, "c000:201::")).isEqualTo(Owner.UNKNOWN);
    }

    @Test
    void aBadFileIsNamedWithItsFault() throws IOException {
        byte[] good = new MmdbBytes(6).with(NET, country("SE")).bytes();
        byte[] holed = good.clone();
        Arrays.fill(holed, 64, 128, (byte) 0);
        Map.of(
                        new byte[0],
                        "is not a MaxMind-format",
                        Arrays.copyOf(good, good.length - 9),
                        "cut short",
                        holed,
                        "is damaged",
                        CaptureBytes.gzip(good),
                        "unpack it",
                        new MmdbBytes(6).with(NET, Map.of("domain", "a")).bytes(),
                        "has no countries")
                .forEach((bytes, fault) -> assertThatThrownBy(
                                () -> GeoFile.read(Files.write(folder.resolve("bad"), bytes)))
                        .hasMessageStartingWith(folder.resolve("bad") + ": ")
                        .hasMessageContaining(fault));
    }

    @Test
    void aChangedFileIsTakenInOnceItRestsAndABadOneIsNot() throws IOException {
        Path geo = new MmdbBytes(6).with(NET, country("SE")).writeTo(folder.resolve("geo"));
        Path named = Files.writeString(folder.resolve("named"), NET + " Old");
        AddressBook book = new AddressBook(List.of(geo), named, false);
        Files.write(geo, new byte[10]);
        Files.writeString(named, NET + " Newer");
        assertThat(book.look()).isEmpty();
        assertThat(book.look().orElseThrow()).contains("earlier contents stay", "geo: is not");
        assertThat(find(book.tables().get(0), "192.0.2.1").country()).isEqualTo("SE");
        assertThat(find(book.tables().get(1), "192.0.2.1").network()).isEqualTo("Newer");

        Path next = new MmdbBytes(6).with(NET, country("NO")).writeTo(folder.resolve("next"));
        Files.move(next, geo, StandardCopyOption.ATOMIC_MOVE);
        book.look();
        assertThat(book.look()).isEmpty();
        assertThat(find(book.tables().get(0), "192.0.2.1").country()).isEqualTo("NO");

        new MmdbBytes(6).with(NET, system(1, "One")).writeTo(geo);
        assertThatThrownBy(book::prepareReload).hasMessageContaining("no longer has countries");
        new MmdbBytes(6).with(NET, country("FI")).writeTo(geo);
        book.prepareReload().run();
        assertThat(find(book.tables().get(0), "192.0.2.1").country()).isEqualTo("FI");
    }

    @ParameterizedTest
    @CsvSource({
        "10.1.0.1, Head office, true",
        "10.1.2.3, 'Lab, 2nd floor', true",
        "10.2.0.1, , true",
        "10.9.255.255, Partner VPN, false",
        "192.168.1.1, , true",
        "100.64.0.1, , true",
        "255.255.255.255, , true",
        "232.1.1.1, World, false",
        "2001:db8::1, Just outside, true",
        "2001:db9::, , false",
        "ff02::fb, , true",
        "ff3e::1, , false"
    })
    void theLongestPrefixNamesAnAddress(String address, String name, boolean inside) throws IOException {
        AddressTable table = networks("""
                network,name,side
                10.1.2.3,"Lab, 2nd floor",
                10.1.0.0/16   Head office  # since May
                10.9.0.0/16\tPartner VPN\toutside
                0.0.0.0/0 World outside
                2001:DB8::/32 "Just outside"
                """);
        assertThat(find(table, address)).isEqualTo(new Owner(null, 0, null, name, inside));
    }

    @ParameterizedTest
    @CsvSource({
        "10.1.2.3/8 A, is 10.0.0.0/8 meant",
        "10.0.0.0/33 A, from /0 to /32",
        "Office 10.0.0.0/8, is not a network",
        "192.0.2.0/24 B, differently in line 1",
        "10.0.0.0/8;A;outsde, can follow the name",
        "10.0.0.0/8 \"A, not closed"
    })
    void aBadLineIsNamed(String line, String fault) {
        assertThatThrownBy(() -> networks(NET + " A\n" + line)).hasMessageContainingAll("line 2: ", fault);
    }

    @Test
    void aSpreadsheetsColumnsGoByTheirHeadings() throws IOException {
        AddressTable table = networks("Side;Note;Subnet;Name\r\noutside;old;10.0.0.0/8;\"A; \"\"B\"\"\"\r\n;;;\r\n");
        assertThat(find(table, "10.0.0.1")).isEqualTo(new Owner(null, 0, null, "A; \"B\"", false));
        assertThat(find(networks("10.0.0.0/8,Network"), "10.0.0.1").network()).isEqualTo("Network");
    }

    @Test
    void aReloadEmptiesTheCache() throws IOException {
        Path file = Files.writeString(folder.resolve("named"), NET + " Old");
        AddressBook book = new AddressBook(List.of(), file, false);
        List<String> names = new ArrayList<>();
        FlowSink sink = new OwnerLookup(book, null).apply(flow -> names.add(flow.text(FlowField.SRC_NETWORK)));
        for (int round = 0; round < 2; round++) {
            try (FlowMeter meter = FlowMeter.builder().maxFlows(100).build(sink)) {
                meter.accept(new Packet().set(FlowKey.of("192.0.2.1", "192.0.2.2", 17, 1, 2), 1, 100, 0));
                meter.finish();
            }
            Files.writeString(file, NET + " New");
            book.prepareReload().run();
        }
        assertThat(names).containsExactly("Old", "New");
    }

    @Test
    void aSmallCacheAgreesWithASearchOfEveryPrefix() {
        Random random = new Random(1);
        Map<Prefix, Owner> named = new HashMap<>();
        while (named.size() < 200) {
            int bits = 58 + random.nextInt(15);
            IpAddress any = near(random);
            long high = bits < 64 ? any.high() & (-1L << (64 - bits)) : any.high();
            long low = bits <= 64 ? 0 : any.low() & (-1L << (128 - bits));
            named.put(
                    new Prefix(new IpAddress(true, high, low), bits),
                    new Owner(null, 0, null, high + "/" + bits, true));
        }
        Networks table = new Networks(named);
        OwnerCache cache = new OwnerCache((2 << 16) + 8000);
        int hits = 0;
        for (int i = 0; i < 20_000; i++) {
            IpAddress address = near(random);
            Owner owner = cache.get(true, address.high(), address.low());
            hits += owner == null ? 0 : 1;
            if (owner == null) {
                AddressTable.Answer answer = table.find(address);
                owner = answer.owner();
                cache.put(true, address.high(), address.low(), answer.bits(), owner);
            }
            assertThat(owner)
                    .isEqualTo(named.keySet().stream()
                            .filter(prefix -> Prefix.sharedBits(prefix.first(), address) >= prefix.bits())
                            .max(Comparator.comparingInt(Prefix::bits))
                            .map(named::get)
                            .orElse(Owner.UNKNOWN));
        }
        assertThat(hits).isGreaterThan(5000);
    }

    private static IpAddress near(Random random) {
        return new IpAddress(true, 0x2001_0DB8L << 32 | random.nextInt(512), random.nextLong());
    }
}
