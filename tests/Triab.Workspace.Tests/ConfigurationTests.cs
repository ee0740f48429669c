using Triab.Checking;
using Triab.Engine;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Tests;
using static Triab.Facts.Library.Vocabulary;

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
        (string, LibraryEffect)[] effects =
        [
            ("pool_alloc", Allocates(Arg(1), NewBytes.Filled, "pool")), ("pool_alloc", RunsOutOfMemory), ("pool_free", Frees(0, "pool")),
            ("list_append", TakesOver(1)), ("die", Ends(Ending.Abort)),
        ];
        Assert.Equal(effects, EffectsOf(configuration));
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
        Assert.Equal([("xfree", Frees(0))], EffectsOf(configuration));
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
    [InlineData("[packs]\ngtk = false", ":2:1: unknown key 'gtk' in [packs]")]
    [InlineData("models = [{function=[],frees=1}]", "'function' must be a name in quotes, or a list of them")]
    [InlineData("models = [{function='f',kind='frees',locks=1}]", "a model of kind 'frees' has no 'locks'")]
    [InlineData("models = [{function='f',frees=1,argument=1}]", "'argument' goes with 'kind'")]
    [InlineData("models = [{function='f',frees=0}]", "'frees' must be an argument's number, from 1")]
    [InlineData("models = [{function='f',allocates=1}]", "'allocates' must be \"result\", or \"*1\"")]
    [InlineData("models = [{function='f',fails='outside'}]", "It belongs in an outcome.")]
    [InlineData("models = [{function='f',allocates='result',returns=0}]", "this says twice what the result is")]
    [InlineData("models = [{function='f',replaces=1}]", "'replaces' needs allocates")]
    [InlineData("models = [{function='f',locks=1,size=2}]", "'size' describes a block")]
    [InlineData("models = [{function='f',returns=[2,1]}]", "'returns' must be a number")]
    [InlineData("models = [{function='f',outcomes=[{lock=1}]}]", "unknown key 'lock' in an outcome. Did you mean 'locks'?")]
    [InlineData("models = [{function='f',outcomes=[{when={is=1}}]}]", "'when' must be a table such as")]
    [InlineData("models = [{function='f',outcomes=[{},{},{},{},{},{},{},{},{}]}]", "too many outcomes")]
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

    private static IEnumerable<(string, LibraryEffect)> EffectsOf(Configuration configuration) =>
        configuration.Models.SelectMany(model => model.Row.Effects.Select(effect => (model.Function, effect)));

    private Configuration Read(string text) => Configuration.Read(_scratch.Write("triab.toml", text));
}
