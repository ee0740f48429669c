using Microsoft.Win32.SafeHandles;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>Standard output that tells of a closed pipe, which .NET's console stream passes over in silence.</summary>
internal sealed class StandardOutput : Stream
{
    // A pipe takes this much whole or not at all, so a refused piece can be sent again.
    private const int AtomicPipeBytes = 512;
    private const int BrokenPipe = 32;

    private readonly Stream _console = Console.OpenStandardOutput();
    private readonly FileStream? _pipe = OpenPipe();

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            _console.Write(buffer[WriteFirstToPipe(buffer)..]);
        }
        catch (IOException fault) when (fault.HResult == BrokenPipe)
        {
            throw new InputException("standard output was closed before the result was complete. Read all of it, or write it to a file.");
        }
        catch (Exception fault) when (AtomicFile.IsWriteFault(fault))
        {
            throw new InputException(
                $"cannot write to standard output: {AtomicFile.ReasonOf(fault)}. Free some space or send it elsewhere.");
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private static FileStream? OpenPipe()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return null;
        }

        var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return stream.CanSeek ? null : stream;
    }

    /// <summary>Tests the pipe with the start of <paramref name="buffer"/>, and returns how much it took.</summary>
    private int WriteFirstToPipe(ReadOnlySpan<byte> buffer)
    {
        if (_pipe is null)
        {
            return 0;
        }

        try
        {
            int count = Math.Min(buffer.Length, AtomicPipeBytes);
            _pipe.Write(buffer[..count]);
            return count;
        }
        catch (Exception fault) when (AtomicFile.IsWriteFault(fault) && fault.HResult != BrokenPipe)
        {
            // A full pipe that does not block. The console stream waits for it, and reports any other fault again.
            return 0;
        }
    }
}
