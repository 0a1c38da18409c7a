package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static net.jqwik.api.Arbitraries.integers;
import static net.jqwik.api.Arbitraries.of;
import static net.jqwik.api.Combinators.combine;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.query.filter.BadFilter;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.MeteredWindows.Sent;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

/**
 * Random expressions against a plain evaluator. Each is made together with its meaning, as a test on flows that are
 * added up here from the packets, so nothing of the parser or the SQL is shared.
 */
class FilterPropertiesTest {
    /** One direction. Unless conversations are paired, only the client's has the name. */
    record Flow(FlowKey key, long packets, long bytes, int flags, long nanos, String name) {}

    /** The flag says that "and" joins the expression to one that names protocols. */
    interface Meaning {
        boolean holds(Flow flow, boolean icmpHasPorts);
    }

    /** @param binds 0 for "or", 1 for "and", and 2 for what needs no brackets */
    record Expression(String text, int binds, boolean namesProtocols, Meaning meaning) {
        String within(int outer) {
            return binds < outer ? "(" + text + ")" : text;
        }

        @Override
        public String toString() {
            return text;
        }
    }

    private static final List<Sent> TRAFFIC = MeteredWindows.traffic(300, 5);
    private static final Map<String, BiPredicate<Long, Long>> COMPARISONS = Map.of(
            "=", Long::equals,
            "<", (a, b) -> a < b,
            "<=", (a, b) -> a <= b,
            ">", (a, b) -> a > b,
            ">=", (a, b) -> a >= b);

    private static Path folder;
    private static Database database;
    private static Queries queries;

    @BeforeContainer
    static void store() throws IOException {
        folder = Files.createTempDirectory("weir-filters");
        SampleWindows store = new SampleWindows(folder);
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(false), TRAFFIC);
        MeteredWindows.close(store, minute(1), MeteredWindows.meter(true), TRAFFIC);
        database = Database.forCommand();
        queries = new Queries(new Catalog(store.data, InstantSource.system()), () -> database);
    }

    @AfterContainer
    static void close() throws IOException {
        database.close();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    private static Stream<Flow> flows(boolean paired) {
        return TRAFFIC.stream().collect(Collectors.groupingBy(Sent::key)).values().stream()
                .map(sent -> new Flow(
                        sent.get(0).key(),
                        sent.size(),
                        sent.stream().mapToLong(Sent::bytes).sum(),
                        sent.stream().mapToInt(Sent::flags).reduce(0, (a, b) -> a | b),
                        lasted(paired ? conversation(sent.get(0)) : sent),
                        paired || sent.get(0).byClient() ? sent.get(0).name() : null));
    }

    private static List<Sent> conversation(Sent one) {
        return TRAFFIC.stream()
                .filter(sent -> sent.conversation() == one.conversation())
                .toList();
    }

    private static long lasted(List<Sent> packets) {
        return packets.get(packets.size() - 1).nanos() - packets.get(0).nanos();
    }

    @Property(tries = 100, seed = "17", edgeCases = EdgeCasesMode.NONE)
    void aQueryTakesWhatThePlainEvaluatorTakes(@ForAll("expressions") Expression expression, @ForAll boolean paired)
            throws IOException {
        List<Flow> wanted = flows(paired)
                .filter(flow -> expression.meaning.holds(flow, false))
                .toList();
        TimeRange range = new TimeRange(
                minute(paired ? 1 : 0).start(), minute(paired ? 1 : 0).end(), null);
        Queries.Total total = queries.total(range, FlowFilter.ALL.where(expression.text));
        assertThat(List.of(total.packets(), total.bytes()))
                .containsExactly(
                        Estimate.exactly(
                                wanted.stream().mapToLong(Flow::packets).sum()),
                        Estimate.exactly(wanted.stream().mapToLong(Flow::bytes).sum()));
    }

    @Property(tries = 2000, seed = "17")
    void anyWordsAreReadOrRefusedWithAPlace(@ForAll("jumbles") String text) {
        try {
            assertThat(FlowFilter.ALL.where(text).sql(Sender.SERVER)).doesNotContain(";", "\"", "--");
        } catch (BadFilter e) {
            assertThat(e.position() + e.length()).isBetween(0, text.length());
            assertThat(e.picture().get(1)).contains("^");
        }
    }

    @Provide
    Arbitrary<String> jumbles() {
        String words = "not and or ( ) [ ] , src dst host ip net port tcp flags name bytes duration first_seen as in"
                + " = != > ~ \" ' “ \\ # * ; -- - 1 10M 1e99 1-2 10/8 ::1 255.0.0.0 mask S 2026-01-01 \uD83D\uDE00";
        return combine(of(words.split(" ")).list().ofMaxSize(6), of(" ", "")).as((some, gap) -> String.join(gap, some));
    }

    @Provide
    Arbitrary<Expression> expressions() {
        return expressions(3);
    }

    private static Arbitrary<Expression> expressions(int depth) {
        Arbitrary<Expression> term = Arbitraries.oneOf(List.of(hosts(), ports(), protocols(), numbers(), texts()));
        if (depth == 0) {
            return term;
        }
        Arbitrary<Expression> part = expressions(depth - 1);
        Arbitrary<Expression> not = combine(of("not ", "NOT ", "!"), part)
                .as((word, a) -> new Expression(word + a.within(2), 2, false, (f, icmp) -> !a.meaning.holds(f, icmp)));
        Arbitrary<Expression> and = combine(part, of(" and ", " AND\n", "&&"), part)
                .as((a, word, b) -> {
                    boolean named = a.namesProtocols || b.namesProtocols;
                    Meaning both = (f, icmp) -> a.meaning.holds(f, icmp || named) && b.meaning.holds(f, icmp || named);
                    return new Expression(a.within(1) + word + b.within(1), 1, named, both);
                });
        Arbitrary<Expression> or = combine(part, of(" or ", " Or ", " || "), part)
                .as((a, word, b) -> new Expression(
                        a.text + word + b.text,
                        0,
                        a.namesProtocols && b.namesProtocols,
                        (f, icmp) -> a.meaning.holds(f, icmp) || b.meaning.holds(f, icmp)));
        return Arbitraries.oneOf(List.of(term, not, and, and, or, or));
    }

    private static Expression term(String text, Predicate<Flow> test) {
        return new Expression(text, 2, false, (flow, icmp) -> test.test(flow));
    }

    private static Arbitrary<String> sides() {
        return of("", "src ", "dst ", "src or dst ", "src and dst ");
    }

    private static boolean atSide(String side, boolean source, boolean destination) {
        return switch (side) {
            case "src " -> source;
            case "dst " -> destination;
            case "src and dst " -> source && destination;
            default -> source || destination;
        };
    }

    private static Arbitrary<Expression> hosts() {
        return combine(
                        sides(),
                        of(false, true),
                        integers().between(1, 24),
                        integers().between(0, 5))
                .as((side, ipv6, host, free) -> {
                    String address = ipv6 ? "2001:db8::" + Integer.toHexString(host) : "10.0.0." + host;
                    String text = free == 0 ? "host " + address : "net " + address + "/" + ((ipv6 ? 128 : 32) - free);
                    Predicate<IpAddress> has = ip -> ip.ipv6() == ipv6 && (ip.low() & 0xFFFF) >> free == host >> free;
                    return term(
                            side + text, f -> atSide(side, has.test(f.key.source()), has.test(f.key.destination())));
                });
    }

    private static Arbitrary<Expression> ports() {
        Arbitrary<Integer> port = of(0, 53, 443, 771, 2048, 32_800, 32_950);
        return combine(sides(), integers().between(0, 3), port, port).as((side, form, a, b) -> {
            String text = List.of(
                            "port " + a,
                            "port > " + a,
                            "port in [" + a + " " + b + "]",
                            "portrange " + Math.min(a, b) + "-" + Math.max(a, b))
                    .get(form);
            Predicate<Integer> has = p -> List.of(
                            p.equals(a), p > a, p.equals(a) || p.equals(b), p >= Math.min(a, b) && p <= Math.max(a, b))
                    .get(form);
            Meaning meaning = (f, icmp) -> (icmp || f.key.protocol() == 6 || f.key.protocol() == 17)
                    && atSide(side, has.test(f.key.sourcePort()), has.test(f.key.destinationPort()));
            return new Expression(side + text, 2, false, meaning);
        });
    }

    private static Expression ofProtocols(String text, Predicate<Flow> test) {
        return new Expression(text, 2, true, (flow, icmp) -> test.test(flow));
    }

    private static Arbitrary<Expression> protocols() {
        return of(
                ofProtocols("tcp", f -> f.key.protocol() == 6),
                ofProtocols("proto udp", f -> f.key.protocol() == 17),
                ofProtocols("icmp", f -> f.key.protocol() == 1),
                ofProtocols("protocol in [1, icmp6]", f -> f.key.protocol() == 1 || f.key.protocol() == 58),
                ofProtocols("flags S", f -> (f.flags & 2) != 0),
                ofProtocols("flags PA", f -> (f.flags & 24) == 24),
                ofProtocols("tcp dst port https", f -> f.key.protocol() == 6 && f.key.destinationPort() == 443),
                term("proto != tcp", f -> f.key.protocol() != 6),
                term("ip6", f -> f.key.source().ipv6()),
                term("ip", f -> !f.key.source().ipv6()));
    }

    private static Arbitrary<Expression> numbers() {
        return combine(
                        of("=", "<", "<=", ">", ">="),
                        integers().between(0, 3),
                        integers().between(0, 6))
                .as((sign, form, n) -> {
                    String text = List.of("packets %s %d", "bytes%s%dk", "duration %s %dms", "src as %s AS%d00000000")
                            .get(form);
                    ToLongFunction<Flow> value =
                            f -> List.of(f.packets, f.bytes, f.nanos, MeteredWindows.as(f.key.source()))
                                    .get(form);
                    long bound =
                            n * List.of(1L, 1000L, 1_000_000L, 100_000_000L).get(form);
                    return term(
                            String.format(Locale.ROOT, text, sign, n),
                            f -> (form < 3 || value.applyAsLong(f) != 0)
                                    && COMPARISONS.get(sign).test(value.applyAsLong(f), bound));
                });
    }

    private static Arbitrary<Expression> texts() {
        Arbitrary<Expression> exact = combine(of(MeteredWindows.NAMES), of("=", "!="))
                .as((name, sign) -> term(
                        "server_name " + sign + " \""
                                + name.replace("\\", "\\\\").replace("\"", "\\\"") + '"',
                        f -> name.equals(f.name) == sign.equals("=")));
        Arbitrary<Expression> country = combine(sides(), of("NZ", "de"))
                .as((side, code) -> term(
                        side + "country " + code,
                        f -> atSide(
                                side,
                                code.equalsIgnoreCase(MeteredWindows.country(f.key.source())),
                                code.equalsIgnoreCase(MeteredWindows.country(f.key.destination())))));
        Arbitrary<Expression> pattern = of(
                term("name ~ '*.Example.org'", f -> f.name != null && f.name.endsWith(".example.org")),
                term("server_name !~ \"*EXAMPLE*\"", f -> f.name == null || !f.name.contains("example")),
                term("name ~ \"\\*.*\"", f -> f.name != null && f.name.startsWith("*.")),
                term("name ~ ???.example.org", f -> "www.example.org".equals(f.name)),
                term("src_network ~ 'BÜRO*'", f -> f.key.source().low() % 3 == 2));
        return Arbitraries.oneOf(List.of(exact, country, pattern));
    }
}
