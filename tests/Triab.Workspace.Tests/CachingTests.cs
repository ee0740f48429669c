using Triab.Analysis;
using Triab.Checking;
using Triab.Findings;
using Triab.Tests;

namespace Triab.Workspace.Tests;

public sealed class CachingTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void TheEntriesUsedLongestAgoAreEvictedAndOtherFilesStay()
    {
        const int Limit = 1 << 20;
        var cache = new CacheDirectory(_scratch.Root, Limit);
        byte[] entry = new byte[20_000];
        new Random(1).NextBytes(entry);
        foreach (int key in Enumerable.Range(0, 200))
        {
            cache.Write($"{key}", entry);
        }

        string foreign = _scratch.Write("0/notes.txt", "mine");
        string abandoned = _scratch.Write($"0/{0:x32}.triab.{0:x16}", "half");
        Array.ForEach(Files(), file => file.LastWriteTimeUtc = DateTime.UtcNow.AddDays(-1));
        cache.Read("7");
        cache.Trim();

        Assert.InRange(Files().Sum(file => file.Length), Limit / 2, Limit);
        Assert.Equal(entry, cache.Read("7"));
        Assert.True(File.Exists(foreign));
        Assert.False(File.Exists(abandoned));
    }

    [Fact]
    public void WhatARunUsesIsNotEvictedUntilItEnds()
    {
        var running = new CacheDirectory(_scratch.Root, mostBytes: 0);
        IDisposable lease = running.Lease();
        running.Write("used", [1]);
        running.Trim();
        Array.ForEach(Files(), file => file.LastWriteTimeUtc = DateTime.UtcNow.AddHours(-1));
        string used = Files().Single(file => file.Extension == ".triab").FullName;
        void RunAnother()
        {
            var other = new CacheDirectory(_scratch.Root, mostBytes: 0);
            Enumerable.Range(0, 200).ToList().ForEach(key => other.Write($"{key}", [2]));
            other.Trim();
            Assert.NotNull(other.Read("7"));
        }

        RunAnother();
        Assert.True(File.Exists(used));
        lease.Dispose();
        RunAnother();
        Assert.False(File.Exists(used));
    }

    [Theory]
    [InlineData("500M", 500L << 20)]
    [InlineData("20 GiB", 20L << 30)]
    [InlineData("1t", 1L << 40)]
    [InlineData("20", null)]
    [InlineData("-1G", null)]
    public void ASizeHasAUnit(string text, long? bytes) => Assert.Equal(bytes, CacheDirectory.ParseSize(text));

    [Fact]
    public void ClangsVersionIsRememberedButAWrapperIsAskedEachTime()
    {
        var store = new Store();
        string wrapper = _scratch.WriteScript("clang", $"cat {_scratch.PathOf("version")}; echo InstalledDir: {_scratch.Root}");
        foreach (int major in (int[])[15, 16])
        {
            _scratch.Write("version", $"clang version {major}.0.0\n");
            Assert.Equal(major, Clang.Find(wrapper, default, store).Major);
        }

        Assert.Empty(store);
        Clang asked = Clang.Find("clang-22", default, store);
        Assert.Equal(asked, Clang.Find("clang-22", default, store));
        store[store.Keys.Single()] = "clang version 99.0.0"u8.ToArray();
        Assert.Equal(99, Clang.Find("clang-22", default, store).Major);
    }

    [Fact]
    public void ALinkToAnotherClangIsNoticed()
    {
        var store = new Store();
        string link = _scratch.PathOf("clang");
        foreach (int major in (int[])[22, 14, 22])
        {
            File.Delete(link);
            File.CreateSymbolicLink(link, ChildProcess.Find($"clang-{major}"));
            Assert.Equal(major, Clang.Find(link, default, store).Major);
        }
    }

    [Fact]
    public void AnExecutableIsKnownByItsBuildIdOrElseByAllOfItsContent()
    {
        string Identify(byte[] head, byte last) => BuildIdentity.OfExecutable(_scratch.Write("a", [.. head, .. new byte[9000], last]));
        byte[] note = [4, 0, 0, 0, 20, 0, 0, 0, 3, 0, 0, 0, .. "GNU\0"u8];

        Assert.Equal(Identify([.. note, 1], last: 1), Identify([.. note, 1], last: 2));
        Assert.NotEqual(Identify([.. note, 1], last: 1), Identify([.. note, 2], last: 1));
        Assert.NotEqual(Identify([], last: 1), Identify([], last: 2));
    }

    [Fact]
    public void DamageBehindTheChecksumNeverCostsAFunction()
    {
        string source = _scratch.Write("a.tri", File.ReadAllText(Repository.PathOf("examples/tri/vector.tri")));
        CheckedProgram Check(Store store)
        {
            var loader = new Loader(new LoadOptions { Threads = 1, Cache = store }, default);
            var run = new CheckRun(loader, loader.Plan([source]), new CheckOptions(), default);
            run.Compile(progress: null);
            return run.Analyse(progress: null);
        }

        var intact = new Store();
        int functions = Check(intact).Result.Statistics.FunctionsAnalysed;
        (string key, byte[] entry) = intact.Single(each => each.Key.StartsWith("functions", StringComparison.Ordinal));
        foreach (int seed in Seeds.Take(quick: 500))
        {
            var random = new Random(seed);
            byte[] damaged = [.. entry];
            damaged[random.Next(damaged.Length)] ^= (byte)(1 << random.Next(8));
            CheckResult result = Check(new Store { [key] = damaged }).Result;
            Assert.Empty(result.Faults);
            Assert.Equal(functions, result.Statistics.FunctionsAnalysed);
        }
    }

    private FileInfo[] Files() => new DirectoryInfo(_scratch.Root).GetFiles("*", SearchOption.AllDirectories);

    private sealed class Store : Dictionary<string, byte[]>, IByteStore
    {
        public byte[] Read(string key) => this.GetValueOrDefault(key);

        public void Write(string key, ReadOnlySpan<byte> bytes) => this[key] = bytes.ToArray();
    }
}
