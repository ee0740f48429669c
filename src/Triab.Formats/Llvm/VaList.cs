namespace Triab.Formats.Llvm;

/// <summary>The size of a <c>va_list</c>, which each ABI chooses and the data layout does not give.</summary>
internal static class VaList
{
    /// <param name="triple">Empty if the module names no target, which is then taken to be x86-64.</param>
    public static int BytesOn(string triple, int pointerBytes)
    {
        string[] parts = triple.Split('-');
        bool isWindows = parts.Any(part => part.StartsWith("windows", StringComparison.Ordinal) || part is "uefi" or "cygwin");
        bool isApple = parts.Contains("apple");
        bool isAix = parts.Any(part => part.StartsWith("aix", StringComparison.Ordinal));
        return parts[0] switch
        {
            "" or "x86_64" or "x86_64h" or "amd64" when !isWindows => 8 + (2 * pointerBytes),
            "aarch64" or "aarch64_be" or "arm64" when !isWindows && !isApple => 8 + (3 * pointerBytes),
            "powerpc" or "powerpcle" when !isApple && !isAix => 12,
            "s390x" when !parts.Contains("zos") => 32,
            "xtensa" => 12,
            "hexagon" when parts.Contains("musl") => 12,
            _ => pointerBytes,
        };
    }
}
