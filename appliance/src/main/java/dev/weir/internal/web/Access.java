package dev.weir.internal.web;

import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Who may use the page: anyone with the token, if there is one; and on loopback, only by a loopback name. */
public final class Access {
    private static final int SHORTEST_TOKEN = 8;
    private static final Pattern LOOPBACK =
            Pattern.compile("localhost\\.?|127(\\.\\d{1,3}){3}|\\[(0{0,4}:){2,7}0{0,3}1]");

    private final boolean loopback;
    private volatile byte @Nullable [] token;
    private volatile Set<String> hostNames = new HashSet<>();

    /** {@code otherHostNames} are those by which a proxy on this machine asks. */
    public Access(InetSocketAddress listen, @Nullable String token, List<String> otherHostNames) {
        loopback = listen.getAddress().isLoopbackAddress();
        if (token == null && !loopback) {
            throw new IllegalArgumentException("listening beyond loopback needs a token; give --token-file FILE or set"
                    + " WEIR_TOKEN ('openssl rand -hex 16' makes one)");
        }
        if (token != null && (token.length() < SHORTEST_TOKEN || !token.matches("[!-~]+"))) {
            throw new IllegalArgumentException(
                    "the token must be at least " + SHORTEST_TOKEN + " ASCII characters, with no spaces");
        }
        this.token = token == null ? null : token.getBytes(StandardCharsets.US_ASCII);
        hostNames.add(listen.getHostString().toLowerCase(Locale.ROOT));
        otherHostNames.forEach(name -> hostNames.add(name.toLowerCase(Locale.ROOT)));
    }

    /** Takes over the token and the names of another for the same address. */
    public void become(Access other) {
        token = other.token;
        hostNames = other.hostNames;
    }

    /** Another site's page can have its own name resolve to 127.0.0.1, and is then told apart only by that name. */
    boolean allowsHost(@Nullable String hostHeader) {
        String name =
                hostHeader == null ? "" : hostHeader.replaceFirst(":\\d*$", "").toLowerCase(Locale.ROOT);
        return !loopback || isLoopback(name) || hostNames.contains(name);
    }

    static boolean isLoopback(String host) {
        return LOOPBACK.matcher(host).matches();
    }

    /** The token comes as a bearer token or, as browsers can prompt for that, as the password of any user. */
    boolean allows(@Nullable String authorization) {
        byte[] wanted = token;
        if (wanted == null) {
            return true;
        }
        String[] parts = String.valueOf(authorization).strip().split(" +", 2);
        String given = parts.length < 2 ? "" : parts[0].equalsIgnoreCase("Basic") ? password(parts[1]) : parts[1];
        return MessageDigest.isEqual(given.getBytes(StandardCharsets.UTF_8), wanted);
    }

    private static String password(String credentials) {
        try {
            String pair = new String(Base64.getDecoder().decode(credentials), StandardCharsets.UTF_8);
            return pair.substring(pair.indexOf(':') + 1);
        } catch (IllegalArgumentException notBase64) {
            return "";
        }
    }
}
