#include <stdio.h>
static struct node { long key; struct node *left, *right; } nodes[10001], *last;
static struct node *insert(struct node *tree, long key) {
    if (!tree) {
        *++last = (struct node){key, 0, 0};
        return last;
    }
    if (key < tree->key) tree->left = insert(tree->left, key);
    if (key > tree->key) tree->right = insert(tree->right, key);
    return tree;
}
static long height(struct node *tree) {
    if (!tree) return 0;
    long a = height(tree->left), b = height(tree->right);
    return (a > b ? a : b) + 1;
}
int main(void) {
    long rounds, seed = 1, total = 0;
    if (scanf("%ld", &rounds) != 1) return 1;
    for (; rounds > 0; rounds--) {
        struct node *tree = 0;
        last = nodes;
        for (long i = 0; i < 10000; i++) seed = seed * 48271 % 2147483647, tree = insert(tree, seed % 100000);
        total += height(tree);
    }
    printf("%ld\n", total);
}
