package dev.weir.capture;

/** The tunnels that run over UDP. See {@link CaptureReader#withTunnelPort}. */
public enum UdpTunnel {
    /** On port 4789, and on 8472, which Linux took first. */
    VXLAN(false, 4789, 8472),
    /** VXLAN's Generic Protocol Extension, on port 4790. */
    VXLAN_GPE(false, 4790, 4790),
    /** Generic Network Virtualization Encapsulation, on port 6081. */
    GENEVE(false, 6081, 6081),
    /** GRE in UDP, on port 4754. */
    GRE(false, 4754, 4754),
    /** MPLS in UDP, on port 6635. */
    MPLS(false, 6635, 6635),
    /** The data packets of the Locator/ID Separation Protocol, on port 4341. */
    LISP(false, 4341, 4341),
    /** The TaZmen Sniffer Protocol, by which some routers mirror traffic, on port 37008. */
    TZSP(false, 37008, 37008),
    /** The user traffic of mobile networks, to or from port 2152. */
    GTP_U(true, 2152, 2152),
    /** The Layer 2 Tunneling Protocol, to or from port 1701. */
    L2TP(true, 1701, 1701),
    /** The data channel between a wireless access point and its controller, to or from port 5247. */
    CAPWAP(true, 5247, 5247),
    /** IPv6 through IPv4 NAT, to or from port 3544. */
    TEREDO(true, 3544, 3544);

    /** Whether the way back has the tunnel's port as its source. */
    final boolean answersFromItsPort;

    final int port;
    final int otherPort;

    UdpTunnel(boolean answersFromItsPort, int port, int otherPort) {
        this.answersFromItsPort = answersFromItsPort;
        this.port = port;
        this.otherPort = otherPort;
    }
}
