package dev.weir.cli.serve;

import dev.weir.capture.Captures;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.internal.JavaModules;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.AnonymizingKey;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.ingest.SlowPipeReader;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.receive.ListenAddress;
import dev.weir.internal.service.CertificateStatus;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.FolderKey;
import dev.weir.internal.text.Units;
import dev.weir.internal.web.PageCertificate;
import dev.weir.internal.web.WebServer;
import java.io.Closeable;
import java.io.IOException;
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
import picocli.CommandLine.ParseResult;

/**
 * Runs {@code weir serve --check}. It calls the steps of {@link ServeCommand}'s start one by one, goes on after a
 * failure, and leaves out those that would write, capture or send.
 */
final class StartCheck {
    private static final Duration RENEWAL_DUE = Duration.ofDays(14);

    /** Takes a port, as a start does. */
    private interface Binding {
        Closeable bind(Console console) throws IOException;
    }

    private final ServeCommand serve;
    private final ParseResult given;
    private final Findings findings;
    /** Kept to the end, so that two options with the same port clash as they would in a start. */
    private final List<Closeable> ports = new ArrayList<>();

    private @Nullable DataFolder store;
    private @Nullable RunningService running;

    private StartCheck(ServeCommand serve, Findings findings) {
        this.serve = serve;
        this.findings = findings;
        given = serve.spec.commandLine().getParseResult();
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
        checkSettings();
        findings.check("java", console -> {
            JavaModules.requireCompiler();
            return "Java " + Runtime.version() + " has the module jdk.compiler";
        });
        if (serve.data != null) {
            checkFolder(serve.data);
        }
        checkInput();
        checkPage();
        checkNode();
        for (Closeable port : ports) {
            port.close();
        }
    }

    private void checkSettings() {
        quietly("settings", serve::requireOneInput);
        quietly("settings", serve::requireWholeWindow);
        quietly("settings", serve::folder);
        quietly("settings", serve::requireFittingOptions);
        quietly("settings", serve.export::check);
        quietly("settings", () -> serve.receiving.refuseLoops(serve.export.collectors));
        quietly("settings", () -> serve.alerts.settings(Addresses.AS_THEY_ARE));
        quietly("settings", () -> serve.fleet.settings(given));
        quietly("kafka", () -> serve.cluster());
        quietly("addresses", serve.meter.details.addresses::open);
        findings.check("settings", console -> {
            serve.meter.builder(Units.NONE, console).build(flow -> {}).close();
            return findings.problems() > 0 ? "" : Objects.toString(serve.config, "the options") + " can be used";
        });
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

    private void checkFolder(Path root) {
        FolderCheck folder = new FolderCheck(root);
        findings.check("folder", console -> folder.access());
        findings.check("folder", console -> {
            if (!Files.exists(DataFolder.lockFile(root))) {
                return "";
            }
            DataFolder data = DataFolder.open(root);
            store = data;
            boolean inUse = data.inUse();
            running = inUse ? RunningService.holding(DataFolder.lockFile(root)) : null;
            AnonymizingKey key = serve.meter.details.addresses.open().key();
            FolderKey.check(data, key == null ? null : key.fingerprint());
            return inUse ? "a service is running on it, and must stop before another starts" : "";
        });
        findings.check("space", console -> folder.space(serve.maxBytes, console));
    }

    private void checkInput() {
        if (!serve.interfaces.names.isEmpty()) {
            quietly("capture", serve.interfaces::check);
            quietly("capture", () -> serve.decoding.reader(serve.meter.details));
        }
        for (String name : serve.interfaces.names) {
            findings.check("capture", console -> serve.interfaces.tryOut(name, serve.decoding.filter, console));
        }
        Path root = Objects.requireNonNullElse(serve.data, Path.of(""));
        for (ListenAddress address : serve.receiving.addresses) {
            checkPort(
                    "receive",
                    address.tcp() ? "tcp" : "udp",
                    address.socket().getPort(),
                    console -> serve.receiving.open(List.of(address), serve.collector, root, console));
        }
        if (!serve.replay.isEmpty()) {
            findings.check("replay", console -> replay(root));
        }
    }

    private String replay(Path root) throws IOException {
        if (SlowPipeReader.hasPipe(serve.replay)) {
            return "a pipe, which is left unread";
        }
        Captures captures = new Captures(serve.replay);
        try (FlowSource flows = serve.flowSource(root, captures)) {
            if (flows == null) {
                serve.source(captures, List.of()).close();
            }
        }
        return "the captures can be read";
    }

    private void checkPage() {
        quietly("token", serve.page::access);
        findings.check("certificate", this::certificate);
        checkPort("page", "tcp", serve.page.listen.getPort(), console -> new WebServer(serve.page.listen, null)::close);
    }

    private String certificate(Console console) throws IOException {
        PageCertificate certificate = serve.page.certificate(console);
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

    private void checkNode() {
        NodeOptions fleet = serve.fleet;
        if (fleet.listen == null) {
            return;
        }
        NodeSettings settings = fleet.settingsAt(fleet.listen);
        Path key = fleet.key;
        if (key != null) {
            findings.check("key", console -> {
                ServiceNode.readKey(key, console);
                return key + " is sound";
            });
        }
        findings.check("members", console -> {
            settings.readMembers();
            return settings.members() == null ? "" : settings.members() + " is sound";
        });
        quietly("node", () -> ServiceNode.checkFolder(settings, store));
        checkPort("node", "tcp", settings.listen().getPort(), console -> ServiceNode.tryPort(settings));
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
                RunningService service = running;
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

    private static String advice(String cause, int port) {
        if (cause.contains("in use")) {
            return "; unless two options name this port, 'ss -tulpn sport = :" + port + "' shows who has it";
        }
        return cause.contains("denied")
                ? "; a port below 1024 needs the capability CAP_NET_BIND_SERVICE"
                : "; 'ip address' lists this host's addresses";
    }
}
