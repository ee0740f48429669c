using System.Text;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Workspace.Tests;

public sealed class FileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(SavedForms.Names), MemberType = typeof(SavedForms))]
    public void EverySavedFormReadsTheSame(string form)
    {
        const string Text = "// café\n\tx := 1;";
        string path = _scratch.Write("a.tri", SavedForms.Save(Text, form));
        Assert.Equal(Text, UserFile.ReadText(path));
        Assert.Equal(Encoding.UTF8.GetBytes(Text), UserFile.ReadUtf8(path).ToArray());
    }

    [Fact]
    public void HugeFileIsRefusedUnread()
    {
        string path = _scratch.Write("huge.ll", "");
        using (FileStream file = File.OpenWrite(path))
        {
            file.SetLength(UserFile.MaxBytes + 1L);
        }

        Assert.Contains("limit of 1 GiB", Assert.Throws<InputException>(() => UserFile.ReadBytes(path)).Message);
    }

    [Theory]
    [InlineData("old report")]
    [InlineData("")]
    public void FailedWriteKeepsTheOldFileAndLeavesNothing(string old)
    {
        string path = _scratch.Write("report.txt", old);
        var fault = Assert.Throws<InputException>(() => AtomicFile.Write(path, stream =>
        {
            stream.Write(new byte[200_000]);
            throw new IOException("No space left on device");
        }));
        Assert.Contains("No space left on device", fault.Message);
        Assert.Equal(old, File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(_scratch.Root));
    }

    [Fact]
    public void WritingThroughALinkKeepsTheLink()
    {
        string target = _scratch.Write("real/report.txt", "old");
        File.CreateSymbolicLink(_scratch.PathOf("link"), "real/report.txt");
        AtomicFile.Write(_scratch.PathOf("link"), stream => stream.Write("new"u8));
        Assert.Equal("new", File.ReadAllText(target));
        Assert.NotNull(new FileInfo(_scratch.PathOf("link")).LinkTarget);
    }

    [Fact]
    public void DotsAfterALinkLeadWhereTheSystemLeads()
    {
        string header = _scratch.Write("deep/a.h", "");
        Directory.CreateDirectory(_scratch.PathOf("deep/inner"));
        Directory.CreateSymbolicLink(_scratch.PathOf("short"), "deep/inner");
        Assert.Equal(header, RealPath.Of(_scratch.PathOf("short/../a.h")));
        Assert.Equal(header, RealPath.Absolute("../a.h", _scratch.PathOf("short")));
    }

    [Fact]
    public void LoopOfLinksEnds()
    {
        File.CreateSymbolicLink(_scratch.PathOf("a"), "a");
        Assert.Equal(_scratch.PathOf("a"), RealPath.Of(_scratch.PathOf("a")));
    }
}
