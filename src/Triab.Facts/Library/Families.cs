namespace Triab.Facts.Library;

/// <summary>A block must be freed by a function of its own family. Each is named after the deallocator, for messages.</summary>
public static class Families
{
    public const string Malloc = "free";
    public const string New = "delete";
    public const string NewArray = "delete[]";
    public const string Stream = "fclose";
    public const string Pipe = "pclose";
    public const string Directory = "closedir";
    public const string AddressList = "freeaddrinfo";
    public const string InterfaceList = "freeifaddrs";
    public const string Converter = "iconv_close";
    public const string Descriptor = "close";

    /// <summary>Of a deallocator, it takes the blocks of every family.</summary>
    public const string Any = "any";

    // No name that a user writes can be mistaken for one with these marks.
    private const char HandleMark = '\u0001';
    private const char CountedMark = '\u0002';

    /// <summary>The family of descriptors, mappings or other resources that are opened and closed.</summary>
    public static string Handle(string name) => HandleMark + name;

    /// <summary>The family of objects that live while they have references.</summary>
    public static string Counted(string name) => CountedMark + name;

    public static bool IsHandle(string? family) => family is [HandleMark, ..];

    public static bool IsCounted(string? family) => family is [CountedMark, ..];

    public static string NameOf(string family) => family.TrimStart(HandleMark, CountedMark);
}
