namespace Triab.Facts.Library;

/// <summary>
/// What calls share without passing it. Each part includes the program's memory that it was told to keep, such as a stream's buffer.
/// </summary>
[Flags]
public enum HiddenState
{
    None = 0,
    Errno = 1,
    StandardInput = 2,

    /// <summary>Both <c>stdout</c> and <c>stderr</c>, and the system's log.</summary>
    StandardOutput = 4,

    /// <summary>The file system and the network, and the positions of streams and descriptors.</summary>
    Files = 8,

    /// <summary>The environment's variables, and so the time zone.</summary>
    Environment = 16,
    Locale = 32,
    Random = 64,
    Clock = 128,

    /// <summary>Where <c>strtok</c> stopped.</summary>
    Tokenizer = 256,

    /// <summary>The storage that a result such as <c>localtime</c>'s points at, and that the next call overwrites.</summary>
    Buffers = 512,

    /// <summary>The functions that run at exit or on a signal.</summary>
    Handlers = 1024,

    /// <summary>Threads and their locks.</summary>
    Threads = 2048,

    /// <summary>The C++ exceptions that are thrown or being handled.</summary>
    Exceptions = 4096,

    /// <summary>What a stream or descriptor that is an argument may be.</summary>
    AnyStream = StandardInput | StandardOutput | Files,
    All = (2 * Exceptions) - 1,
}
