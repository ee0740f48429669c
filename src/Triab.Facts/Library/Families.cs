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
}
