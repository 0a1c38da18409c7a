package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.serve.ServiceStart.Effect;
import dev.weir.cli.serve.ServiceStart.Step;
import dev.weir.internal.addresses.AnonymizingKey;
import dev.weir.internal.ingest.SlowPipeReader;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.receive.ListenAddress;
import dev.weir.internal.service.CertificateStatus;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.FolderKey;
import dev.weir.internal.web.PageCertificate;
import dev.weir.internal.web.WebServer;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Runs {@code weir serve --check}. It walks the steps of {@link ServiceStart} and goes on after a failure. In place of
 * those that would write, capture or send, it tries something harmless.
 */
final class StartCheck {
    private static final Duration RENEWAL_DUE = Duration.ofDays(14);

    /** Takes a port, as a start does. */
    private interface Binding {
        Closeable bind(Console console) throws IOException;
    }

    private final ServeCommand serve;
    private final ServiceStart start;
    private final Findings findings;
    /** Kept to the end, so that two options with the same port clash as they would in a start. */
    private final List<Closeable> ports = new ArrayList<>();

    private StartCheck(ServeCommand serve, Findings findings) {
        this.serve = serve;
        this.findings = findings;
        start = new ServiceStart(serve);
    }

    static int run(CommandSpec typed, @Nullable Path config, boolean json, Console console) throws IOException {
        Findings findings = new Findings();
        try {
            ConfiguredOptions options =
                    ConfiguredOptions.read(typed, config, console, badLine -> findings.problem("settings", badLine));
            new StartCheck(options.command(), findings).checkAll();
        } catch (IOException e) {
            findings.problem("settings", e);
        }
        findings.print(console, json);
        return findings.problems() == 0 ? ExitStatus.DONE : ExitStatus.FAILURE;
    }

    private void checkAll() throws IOException {
        for (Step step : Step.values()) {
            if (step.effect == Effect.READS) {
                findings.check(step.subject, console -> {
                    start.take(step, console);
                    return judge(step, console);
                });
            } else {
                tryInPlaceOf(step);
            }
        }
        if (findings.areSettingsSound()) {
            findings.check("settings", console -> Objects.toString(serve.config, "the options") + " can be used");
        }
        for (Closeable port : ports) {
            port.close();
        }
    }

    /** Looks closer at what a step has made, and says what is in order. Most steps show only if they fail. */
    private String judge(Step step, Console console) throws IOException {
        NodeSettings node = start.nodeSettings;
        return switch (step) {
            case JAVA -> "Java " + Runtime.version() + " has the module jdk.compiler";
            case CERTIFICATE -> certificate(console);
            case FLEET_KEY ->
                serve.fleet.listen == null || serve.fleet.key == null ? "" : serve.fleet.key + " is sound";
            case MEMBERS -> node == null || node.members() == null ? "" : node.members() + " is sound";
            case METER -> {
                Objects.requireNonNull(start.meter).build(flow -> {}).close();
                yield "";
            }
            default -> "";
        };
    }

    private void tryInPlaceOf(Step step) {
        NodeSettings node = start.nodeSettings;
        InetSocketAddress page = serve.page.listen;
        switch (step) {
            case FLOW_SOURCE -> checkReceiving(step.subject);
            case EXPORTERS -> quietly(step.subject, serve.export::check);
            case PACKET_SOURCE -> checkCapture(step.subject);
            case FOLDER -> checkFolder(step.subject);
            case PAGE -> checkPort(step.subject, "tcp", page.getPort(), console -> new WebServer(page, null)::close);
            case NODE -> {
                if (node != null) {
                    checkPort(step.subject, "tcp", node.listen().getPort(), console -> ServiceNode.tryPort(node));
                }
            }
            default -> {}
        }
    }

    private interface Action {
        void run() throws IOException;
    }

    private void quietly(String subject, Action action) {
        findings.check(subject, console -> {
            action.run();
            return "";
        });
    }

    private void checkFolder(String subject) {
        Path root = serve.data;
        if (root == null) {
            return;
        }
        FolderCheck folder = new FolderCheck(root);
        findings.check(subject, console -> folder.access());
        findings.check(subject, console -> {
            if (!Files.exists(DataFolder.lockFile(root))) {
                return "";
            }
            DataFolder data = DataFolder.open(root);
            start.folder = data;
            if (start.addresses != null) {
                AnonymizingKey key = start.addresses.key();
                FolderKey.check(data, key == null ? null : key.fingerprint());
            }
            return data.inUse() ? "a service is running on it, and must stop before another starts" : "";
        });
        findings.check("space", console -> folder.space(serve.maxBytes, console));
    }

    private void checkReceiving(String subject) {
        Path root = Objects.requireNonNullElse(serve.data, Path.of(""));
        for (ListenAddress address : serve.receiving.addresses) {
            checkPort(
                    subject,
                    address.tcp() ? "tcp" : "udp",
                    address.socket().getPort(),
                    console -> serve.receiving.open(List.of(address), serve.collector, root, console));
        }
    }

    private void checkCapture(String subject) {
        if (!serve.interfaces.names.isEmpty()) {
            quietly(subject, serve.interfaces::check);
            quietly(subject, () -> serve.decoding.reader(serve.meter.details));
        }
        for (String name : serve.interfaces.names) {
            findings.check(subject, console -> serve.interfaces.tryOut(name, serve.decoding.filter, console));
        }
        if (!serve.isLive()) {
            findings.check("replay", this::replay);
        }
    }

    /** In a replay, the steps that open the input only read files. */
    private String replay(Console console) throws IOException {
        if (SlowPipeReader.hasPipe(serve.replay)) {
            return "a pipe, which is left unread";
        }
        try (ServiceStart trial = new ServiceStart(serve)) {
            trial.take(Step.FLOW_SOURCE, console);
            trial.take(Step.PACKET_SOURCE, console);
        }
        return "the captures can be read";
    }

    private String certificate(Console console) throws IOException {
        PageCertificate certificate = start.certificate;
        if (certificate == null) {
            if (!serve.page.listen.getAddress().isLoopbackAddress()) {
                console.warn("the token and the flows cross the network unencrypted; give --tls-cert and --tls-key");
            }
            return "";
        }
        Path key = certificate.keyFile();
        if (Files.getPosixFilePermissions(key).contains(PosixFilePermission.OTHERS_READ)) {
            console.warn(key + ": anyone on this machine can read the key; run chmod o-r on it");
        }
        String fault = certificate.fault().orElse(null);
        if (fault != null) {
            throw new IOException(fault);
        }
        CertificateStatus status = certificate.status();
        if (Instant.now().plus(RENEWAL_DUE).isAfter(status.expires())) {
            console.warn("the certificate expires at " + status.expires() + "; renew it soon");
        }
        if (status.names().isEmpty()) {
            console.warn("the certificate names no host, so browsers refuse it; make one with a subjectAltName");
            return "";
        }
        return "for " + String.join(", ", status.names()) + ", valid until " + status.expires();
    }

    private void checkPort(String subject, String protocol, int port, Binding binding) {
        String name = port == 0 ? "some " + protocol + " port" : protocol + " port " + port;
        findings.check(subject, console -> {
            try {
                ports.add(binding.bind(console));
                return name + " is free";
            } catch (IOException e) {
                if (!(e.getCause() instanceof SocketException refusal)) {
                    throw e;
                }
                String cause = String.valueOf(refusal.getMessage());
                RunningService service = runningService();
                if (service != null && cause.contains("in use")) {
                    if (service.hasPort(protocol, port)) {
                        return name + " is the running service's";
                    } else if (!service.isVisible()) {
                        console.warn(name + " is in use, probably by the running service; a check as root can tell");
                        return "";
                    }
                }
                throw new IOException(e.getMessage() + advice(cause, port), e);
            }
        });
    }

    private @Nullable RunningService runningService() {
        Path root = serve.data;
        try {
            return root != null
                            && Files.exists(DataFolder.lockFile(root))
                            && DataFolder.open(root).inUse()
                    ? RunningService.holding(DataFolder.lockFile(root))
                    : null;
        } catch (IOException listedUnderFolder) {
            return null;
        }
    }

    private static String advice(String cause, int port) {
        if (cause.contains("in use")) {
            return "; unless two options name this port, 'ss -tulpn sport = :" + port + "' shows who has it";
        }
        return cause.contains("denied")
                ? "; a port below 1024 needs the capability CAP_NET_BIND_SERVICE"
                : "; 'ip address' lists this host's addresses";
    }
}
