using static Triab.Facts.Library.HiddenState;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Rows;

/// <summary>POSIX's descriptors, files, sockets and users.</summary>
internal static class SystemRows
{
    private static readonly Quantity Int = Bytes(sizeof(int));

    public static IEnumerable<LibraryFunction> All =>
    [
        .. Descriptors.Concat(Sockets).Select(row => row.And(Changes(AnyStream))),
        .. Paths.Select(row => row.And(Changes(Files))),
        .. Addresses,
        .. Databases.Select(row => row.And(Consults(Files))),
    ];

    private static IEnumerable<LibraryFunction> Descriptors =>
    [
        Transferring("read pread recv", Writes(1, Arg(2))).Receiving().Exact(),
        Transferring("write pwrite send", Reads(1, Arg(2))).Exact(),
        Row("readv", WritesThrough(1), ReturnsBetween(-1, AnyLength), SetsErrnoIfNegative),
        Row("writev", ReadsThrough(1), ReturnsBetween(-1, AnyLength), SetsErrnoIfNegative),
        Status("close fsync fdatasync ftruncate fchmod fchown fchdir flock").Exact(),
        Numbering("dup dup2 dup3"),
        Row("lseek", SetsErrnoIfNegative).Exact(),
        Row("isatty", ReturnsBetween(0, 1), MaySetErrno).Exact(),
        Status("pipe pipe2", Writes(0, Bytes(2 * sizeof(int)))),
        Status("fstat", WritesUpTo(1)),
        Numbering("poll", MayRead(0), MayWrite(0), Yields),
    ];

    private static IEnumerable<LibraryFunction> Sockets =>
    [
        Numbering("socket"),
        Status("socketpair", Writes(3, Bytes(2 * sizeof(int)))),
        Status("bind connect", ReadsUpTo(1, Arg(2))),
        Status("listen shutdown"),
        Numbering("accept accept4", MayWrite(1), MayRead(2), MayWrite(2, Int)),
        Status("getsockname getpeername", WritesUpTo(1), ReadsUpTo(2), Writes(2, Int)),
        Status("setsockopt", ReadsUpTo(3, Arg(4))),
        Status("getsockopt", MayRead(3), MayWrite(3), ReadsUpTo(4), Writes(4, Int)),
        Transferring("sendto", Reads(1, Arg(2)), MayRead(4)),
        Transferring("recvfrom", Writes(1, Arg(2)), MayWrite(4), MayRead(5), MayWrite(5, Int)).Receiving(),
        Row("sendmsg", ReadsUpTo(1), ReadsThrough(1), ReturnsBetween(-1, AnyLength), SetsErrnoIfNegative),
        Row("recvmsg", ReadsUpTo(1), WritesThrough(1), ReturnsBetween(-1, AnyLength), SetsErrnoIfNegative),
    ];

    private static IEnumerable<LibraryFunction> Paths =>
    [
        Numbering("open creat", ReadsString(0)).Exact(),
        Numbering("openat", ReadsString(1)),
        Numbering("mkstemp mkostemp mkstemps", ReadsString(0), WritesUpTo(0)),
        Row("mkdtemp", ReadsString(0), WritesUpTo(0)).Outcome(ByChance, Returns(Arg(0))).Outcome(Fails, SetsErrno),
        Status("access unlink remove rmdir mkdir mkfifo chdir chroot chmod chown lchown truncate", ReadsString(0)),
        Status("faccessat unlinkat mkdirat fchmodat fchownat", ReadsString(1)),
        Status("rename link symlink", ReadsString(0), ReadsString(1)),
        Status("stat lstat", ReadsString(0), WritesUpTo(1)),
        Status("fstatat", ReadsString(1), WritesUpTo(2)),
        Transferring("readlink", ReadsString(0), WritesUpTo(1, Arg(2))).Receiving(),
        Row("readlinkat", ReadsString(1), WritesUpTo(2, Arg(3)), ReturnsUpTo(-1, Arg(3)), SetsErrnoIfNegative).Receiving(),
        Row("umask"),
        Row("readdir", Uses(0), Changes(Buffers), MaySetErrno),
        Row("rewinddir dirfd telldir seekdir", Uses(0), MaySetErrno),
    ];

    private static IEnumerable<LibraryFunction> Addresses =>
    [
        Row("inet_pton", ReadsString(1), WritesUpTo(2), ReturnsBetween(-1, 1), SetsErrnoIfNegative),
        Row("inet_ntop", ReadsUpTo(1), WritesUpTo(2, Arg(3))).Outcome(Returns(Arg(2))).Outcome(FindsNothing, SetsErrno),
        Row("inet_addr", ReadsString(0)),
    ];

    // An entry that does not exist sets no errno.
    private static IEnumerable<LibraryFunction> Databases =>
    [
        Entry("getpwnam getgrnam gethostbyname", ReadsString(0)),
        Entry("getpwuid getgrgid getlogin"),
        Entry("getservbyname", ReadsString(0), MayReadString(1)),
        Status("gethostname", WritesUpTo(0, Arg(1))),
        Row("getnameinfo", ReadsUpTo(0, Arg(1)), MayWrite(2, Arg(3)), MayWrite(4, Arg(5)), MaySetErrno),
    ];

    private static LibraryFunction Transferring(string names, params LibraryEffect[] effects) =>
        Row(names, effects).And(ReturnsUpTo(-1, Arg(2)), SetsErrnoIfNegative);

    private static LibraryFunction Entry(string names, params LibraryEffect[] reads) =>
        Row(names, reads).And(Changes(Buffers)).Outcome(ByChance, ReturnsStatic).Outcome(Fails, MaySetErrno);
}
