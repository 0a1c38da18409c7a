package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Nodes on loopback, each with a folder of its own, that are killed at the end of a test. */
final class Fleet implements AutoCloseable {
    final Path key;
    private final Path root;
    private final List<Started> started = new ArrayList<>();

    Fleet(Path root) {
        this.root = root;
        key = root.resolve("key");
        Run.weir("keygen -o", key).ok();
    }

    /** A process that listens. */
    record Member(Started process, String address) {
        void signal(String name) throws IOException, InterruptedException {
            Run.process("kill -" + name, process.process.pid()).ok();
        }

        @Override
        public String toString() {
            return address;
        }
    }

    /**
     * For processes that must come back on the same one: below the range from which clients get theirs, and in a band
     * that tests running beside this one leave alone.
     */
    static List<Integer> freePorts(int count) throws IOException {
        List<Integer> ports = new ArrayList<>();
        int band = 20_000 + 1500 * (Integer.getInteger("weir.fork", 0) % 8);
        for (int port = band + new Random().nextInt(1400); ports.size() < count; port++) {
            try (ServerSocket free = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                ports.add(free.getLocalPort());
            } catch (BindException taken) {
                continue;
            }
        }
        return ports;
    }

    Path folder(String name) throws IOException {
        return Files.createDirectories(root.resolve(name));
    }

    Started start(String command, Object... options) throws IOException {
        Started process = new Started(Stream.concat(Stream.of(Run.LAUNCHER, command, "--key", key), Stream.of(options))
                .toArray());
        started.add(process);
        return process;
    }

    static Member listening(Started process) throws Exception {
        process.awaitLog("listening on ");
        Matcher address = Pattern.compile("listening on (\\S+)").matcher(process.log());
        assertThat(address.find()).isTrue();
        return new Member(process, address.group(1));
    }

    List<Member> nodes(String options, String... folders) throws Exception {
        List<Started> nodes = new ArrayList<>();
        for (String name : folders) {
            nodes.add(start(("node --listen 127.0.0.1:0 " + options).strip(), "--dir", folder(name)));
        }
        List<Member> members = new ArrayList<>();
        for (Started node : nodes) {
            members.add(listening(node));
        }
        return members;
    }

    static String peers(List<Member> members) {
        return members.stream().map(Member::address).collect(Collectors.joining(" ", "--peer ", ""));
    }

    @Override
    public void close() throws IOException {
        for (Started process : started) {
            process.close();
        }
    }
}
