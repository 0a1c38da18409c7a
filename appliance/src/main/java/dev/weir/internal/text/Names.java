package dev.weir.internal.text;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Protocols;
import java.util.HashMap;
import java.util.Map;

/** Short names for common protocols and ports. They are built in, so a report reads the same on every machine. */
public final class Names {
    /** The letters of TCP's flags, from the lowest bit on. */
    public static final String TCP_FLAGS = "FSRPAUEC";

    private static final Map<Integer, String> PROTOCOLS =
            table("1 icmp 2 igmp 4 ipip 6 tcp 17 udp 33 dccp 41 ipv6 47 gre 50 esp 51 ah 58 icmpv6 88 eigrp 89 ospf"
                    + " 103 pim 112 vrrp 115 l2tp 132 sctp 136 udplite");
    private static final Map<Integer, String> SERVICES =
            table("20 ftp-data 21 ftp 22 ssh 23 telnet 25 smtp 53 dns 67 dhcp 68 dhcp 69 tftp 80 http 88 kerberos"
                    + " 110 pop3 123 ntp 135 msrpc 137 netbios 138 netbios 139 netbios 143 imap 161 snmp 179 bgp"
                    + " 389 ldap 443 https 445 smb 465 smtps 500 ike 502 modbus 514 syslog 546 dhcpv6 547 dhcpv6"
                    + " 587 submission 636 ldaps 853 dns-tls 873 rsync 993 imaps 995 pop3s 1194 openvpn 1433 mssql"
                    + " 1812 radius 1883 mqtt 1900 ssdp 2049 nfs 2152 gtp-u 3306 mysql 3389 rdp 3478 stun"
                    + " 4500 ipsec-nat 4739 ipfix 4789 vxlan 5060 sip 5353 mdns 5355 llmnr 5432 postgres 5900 vnc"
                    + " 6081 geneve 6379 redis 8080 http-alt 9092 kafka");

    private Names() {}

    private static Map<Integer, String> table(String pairs) {
        String[] words = pairs.split(" ", -1);
        Map<Integer, String> names = new HashMap<>();
        for (int i = 0; i < words.length; i += 2) {
            names.put(Integer.valueOf(words[i]), words[i + 1]);
        }
        return names;
    }

    public static String protocol(int number) {
        return PROTOCOLS.getOrDefault(number, Integer.toString(number));
    }

    /** A protocol by its name or number. */
    public static int protocolNumber(String text) {
        for (Map.Entry<Integer, String> known : PROTOCOLS.entrySet()) {
            if (known.getValue().equalsIgnoreCase(text)) {
                return known.getKey();
            }
        }
        if (!text.matches("\\d{1,3}") || Integer.parseInt(text) > 255) {
            throw new IllegalArgumentException("'" + text + "' is not a protocol such as tcp, udp, or 0 to 255");
        }
        return Integer.parseInt(text);
    }

    public static Map<Integer, String> protocols() {
        return Map.copyOf(PROTOCOLS);
    }

    public static Map<Integer, String> services() {
        return Map.copyOf(SERVICES);
    }

    /** The protocol, and for ICMP its type and code. */
    public static String protocol(FlowKey key) {
        int port = key.destinationPort();
        return protocol(key.protocol()) + (Protocols.isIcmp(key.protocol()) ? " " + port / 256 + "/" + port % 256 : "");
    }

    /** As in "443/tcp https". */
    public static String port(int protocol, int port) {
        String service = protocol == 17 && port == 443 ? "quic" : SERVICES.get(port);
        return port + "/" + protocol(protocol) + (service == null ? "" : " " + service);
    }

    public static String endpoint(IpAddress address, int protocol, int port) {
        if (!Protocols.hasPorts(protocol)) {
            return address.toString();
        }
        return (address.ipv6() ? "[" + address + "]" : address.toString()) + ":" + port;
    }
}
