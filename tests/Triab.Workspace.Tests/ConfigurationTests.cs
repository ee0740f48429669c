using Triab.Checking;
using Triab.Engine;
using Triab.Facts;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Workspace.Tests;

public sealed class ConfigurationTests : IDisposable
{
    private static readonly string Released = File.ReadAllText(Repository.PathOf("tests/Triab.Workspace.Tests/Released/triab-0.1.toml"));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(SavedForms.Names), MemberType = typeof(SavedForms))]
    public void TheReleasedFormatKeepsItsMeaning(string form)
    {
        var configuration = Configuration.Read(_scratch.Write("triab.toml", SavedForms.Save(Released, form)));
        Assert.Equal([$"-I{_scratch.Root}/include", "-DNDEBUG", "-std=gnu11"], configuration.Flags);
        Assert.Equal([Rule.MemoryLeak], configuration.DisabledRules);
        Assert.Equal(
            new Budgets { PathsPerBlock = 20, OutcomesPerSummary = 10, LoopRounds = 3, StepsPerFunction = 500_000 }, configuration.Budgets);
        Assert.Equal(TimeSpan.FromMinutes(1), configuration.CompileLimit);
        UserModel[] models =
        [
            new("pool_alloc", UserModelKind.Allocates, 1, "pool"),
            new("pool_free", UserModelKind.Frees, 0, "pool"),
            new("list_append", UserModelKind.TakesOwnership, 1, null),
            new("die", UserModelKind.NeverReturns, null, null),
        ];
        Assert.Equal(models, configuration.Models);
    }

    [Theory]
    [InlineData("third_party/zlib/a.c", true)]
    [InlineData("lib/third_party/a.c", true)]
    [InlineData("third_party_glue.c", false)]
    [InlineData("list_test.c", true)]
    [InlineData("src/deep/list_test.c", true)]
    [InlineData("src/generated/parser.c", true)]
    [InlineData("lib/src/generated/parser.c", false)]
    [InlineData("../third_party/a.c", false)]
    public void PatternsExcludeAsInGitignore(string name, bool isExcluded) =>
        Assert.Equal(isExcluded, Read(Released).Excludes(Path.GetFullPath(name, _scratch.Root)));

    [Fact]
    public void InlineTablesAndDottedKeysMeanTheSame()
    {
        Configuration configuration = Read("budgets.loop-rounds = 5\nmodels = [{ function = 'xfree', \"kind\" = 'frees' }]");
        Assert.Equal(5, configuration.Budgets.LoopRounds);
        Assert.Equal([new UserModel("xfree", UserModelKind.Frees, 0, null)], configuration.Models);
    }

    [Theory]
    [InlineData("\nexlude = []", ":2:1: unknown key 'exlude' at the top level. Did you mean 'exclude'?")]
    [InlineData("[budget]", ":1:2: unknown key 'budget' at the top level. Did you mean 'budgets'?")]
    [InlineData("[budgets]\nloop_rounds = 1", ":2:1: unknown key 'loop_rounds' in [budgets]. Did you mean 'loop-rounds'?")]
    [InlineData("[rules]\nleak = false", ":2:1: unknown key 'leak' in [rules]. Did you mean 'memory-leak'?")]
    [InlineData("[rules]\nflags = []", "It belongs above the first heading.")]
    [InlineData("[rules]\nmemory-leak = 'off'", ":2:1: 'memory-leak' must be true or false")]
    [InlineData("[budgets]\nloop-rounds = 0", ":2:1: 'loop-rounds' must be a whole number from 1")]
    [InlineData("exclude = 'build'", "'exclude' must be a list of patterns")]
    [InlineData("exclude = ['../a']", "'../a' cannot be excluded")]
    [InlineData("flags = ['-fplugin=x.so']", "'-fplugin=x.so' is not a flag that triab.toml may set")]
    [InlineData("[models]\nfunction = 'f'", "under the heading [[models]]")]
    [InlineData("\n[[models]]\nfunction = 'f'", ":2:1: this model has no 'kind'")]
    [InlineData("[[models]]\nfunction = 'f'\nkind = 'free'", ":3:1: unknown kind 'free'. Did you mean 'frees'?")]
    [InlineData("[[models]]\nfunction = 'f'\nkind = 'never-returns'\nargument = 1", ":4:1: a model of kind 'never-returns' has no")]
    [InlineData("models = [{function='f',kind='frees'}, {function='f',kind='allocates'}]", "'f' has a model already")]
    [InlineData("flags = []\nflags = []", ":2:1: bad TOML")]
    [InlineData("\n\nexclude = [\"a", ":3:")]
    public void MistakesNameTheirLineAndRemedy(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("[")]
    [InlineData("{a=")]
    public void DeepNestingIsRefused(string opener) =>
        Assert.Throws<InputException>(() => Read("flags = " + string.Concat(Enumerable.Repeat(opener, 100_000))));

    [Fact]
    public void TheNearestFileInTheRepositoryApplies()
    {
        _scratch.Write("triab.toml", "");
        _scratch.Write("repository/.git/HEAD", "");
        string source = _scratch.Write("repository/src/a.c", "");
        Assert.Null(Configuration.Find([source]).Path);
        string nearest = _scratch.Write("repository/triab.toml", "");
        Assert.Equal(nearest, Configuration.Find([source]).Path);
    }

    private Configuration Read(string text) => Configuration.Read(_scratch.Write("triab.toml", text));
}
