namespace Triab.Bench.Tests;

public class MutatorTests
{
    private static readonly Mutator Mutator =
        new(new Dictionary<string, int> { ["free"] = 0, ["PUT"] = 1 }, new HashSet<string> { "malloc" });

    [Theory]
    [InlineData("dropped-free", "{ if (a) free(p); else g(); }", "{ if (a) { } else g(); }")]
    [InlineData("doubled-free", "{ free(s->p); }", "{ { free(s->p); free(s->p); } }")]
    [InlineData("doubled-free", "{ PUT(z,\n p); g(); }", "{ { PUT(z, p); PUT(z, p); }\n g(); }")]
    [InlineData("use-after-free", "{ PUT(f(a, b), p); }", "{ { PUT(f(a, b), p); if (p) *(volatile char *)(p) = 0; } }")]
    [InlineData("dropped-null-test", "{ p = malloc(1); if (!p) g(); *p = 0; }", "{ p = malloc(1); if (0) g(); *p = 0; }")]
    [InlineData(
        "dropped-null-test", "{ T *p = malloc(1); if (a || NULL == p) g(); p->x; }", "{ T *p = malloc(1); if (a || 0) g(); p->x; }")]
    [InlineData(
        "dropped-null-test", "{ s->p = (T *)malloc(1); if (s->p == 0) g(); s->p[0]; }", "{ s->p = (T *)malloc(1); if (0) g(); s->p[0]; }")]
    [InlineData("dropped-null-test", "{ if ((p = malloc(1)) == NULL) g(); p[0]; }", "{ if ((p = malloc(1)) && 0) g(); p[0]; }")]
    public void PlantsTheFault(string fault, string before, string after)
    {
        Mutation mutation = Assert.Single(Mutator.MutationsOf(before), each => Spellings.Of(each.Fault) == fault);
        Assert.Equal(after, mutation.ApplyTo(before));
    }

    [Theory]
    [InlineData("{ /* x; free(p); */ g(\"; free(p);\"); } // ; free(p);")]
    [InlineData("#define DROP(p) { \\\n free(p); }\n")]
    [InlineData("void free(void *);")]
    [InlineData("{ s->free(p); free(list[i++]); free(next(list)); PUT(z, next(list)); }")]
    [InlineData("{ p = malloc(1); if (!p) g(); return p; }")]
    [InlineData("{ p = malloc(1); p = q; if (!p) g(); *p = 0; }")]
    [InlineData("{ *p = malloc(1); if (!p) g(); p[0] = 0; }")]
    [InlineData("{ p = malloc(1); if (!p->x) g(); p->y = 0; }")]
    public void LeavesWhatWouldBeNoSureFault(string code) => Assert.Empty(Mutator.MutationsOf(code));

    [Fact]
    public void SitesAreSpreadEvenly() => Assert.Equal([12, 37, 62, 87], Planter.Spread([.. Enumerable.Range(0, 100)], 4));

    [Fact]
    public void RenamingSparesLiteralsAndLongerNames() =>
        Assert.Equal("f_1(\"f\", 'f', ff, f_1);", Scaling.Rename("f(\"f\", 'f', ff, f);", new HashSet<string> { "f" }, "_1"));
}
